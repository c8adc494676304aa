// /VTKHDF: the model as an unstructured grid of lines, in version 1.0 of that format.
#pragma once

#include "engine/results/fields.hpp"
#include "io/hdf5/output_file.hpp"

namespace trussengine::io::h5 {

/// The geometry, ids, radii, supports and member axes. /model must be there, with its ids.
void write_grid(OutputFile& file, const Holding& held);

/// Shows a dataset in ParaView as "PREFIX SUFFIX". The grid's own arrays have no space in their names.
void show_in_grid(OutputFile& file, const std::string& dataset, Location location, std::string_view prefix,
                  std::string_view suffix);

/// A list of strings that belongs to the whole grid.
void show_names(OutputFile& file, std::string_view array, std::span<const std::string> names);

}  // namespace trussengine::io::h5
