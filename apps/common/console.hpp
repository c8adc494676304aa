// Standard output, which holds results, and standard error, which holds all else.
#pragma once

#include <string>
#include <string_view>

namespace trussengine::app {

/// Turns a broken pipe into a failed write, and keeps files from taking the place of a closed stream.
void prepare_console();

/// For all but one of the processes that run together: while muted, nothing below prints.
void mute_console(bool muted);

/// Writes to standard output, buffered. Throws Error(resources) if that is closed or full.
void print(std::string_view text);
void flush_output();

/// "LABEL: MESSAGE" on standard error.
void print_notice(std::string_view label, std::string_view message);

/// One line that each call replaces, where standard error is a terminal; otherwise nothing.
/// `done` runs from 0 to 1, or is negative where it is not known.
void show_progress(std::string_view phase, double done = -1);

/// A user's text on one line, with the control characters, which a terminal would obey, spelt out.
std::string printable(std::string_view text);

}  // namespace trussengine::app
