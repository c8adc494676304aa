// A chain as one element. Flexibilities add in series and are all positive, so no digits cancel.
#pragma once

#include <optional>

#include "engine/reduce/branches.hpp"

namespace trussengine {

/// Between the chain's joints. None if rounding would spoil it, as when one short beam is far softer than all
/// the rest.
std::optional<General> chain_element(const Structure& structure, const Branches& branches,
                                     const Chain& chain);

/// The chain's element as a plain beam, if it is one to rounding.
std::optional<Beam> as_plain_beam(const General& element, const Beam& closer);

}  // namespace trussengine
