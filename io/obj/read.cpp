#include <fmt/core.h>

#include <algorithm>

#include "engine/runtime/wording.hpp"
#include "io/mesh/mesh_builder.hpp"
#include "io/obj/obj.hpp"
#include "io/text/excerpt.hpp"
#include "io/text/scan.hpp"
#include "io/text/text_file.hpp"

namespace trussengine::io {
namespace {

/// Statements about looks, or about surfaces in parameter space: none can add or move a strut.
constexpr std::string_view idle_obj_statements =
    " vt vn vp s mg usemtl mtllib usemap maplib bevel c_interp d_interp lod shadow_obj trace_obj ctech stech "
    "bmat step curv2 trim hole scrv sp con ";

class ObjReader {
 public:
  ObjReader(std::string_view text, const std::string& source, bool cell_edges, Warnings& warnings)
      : lines_(text), builder_(source, text.size(), warnings), cell_edges_(cell_edges) {}

  Mesh read() {
    for (auto words = statement(); words && !builder_.faults.full(); words = statement()) {
      if (const std::string_view keyword = take_word(*words); !keyword.empty()) {
        read_statement(ascii_lower(keyword), *words);
      }
    }
    if (highest_ > static_cast<Id>(builder_.mesh.nodes.size())) {
      builder_.faults.add(line_place(highest_line_), fmt::format("there is no vertex {}: the file has {}",
                                                                 highest_, builder_.mesh.nodes.size()));
    }
    if (surfaces_ > 0) {
      builder_.warn("passed over " + counted(surfaces_, "free-form surface"));
    }
    builder_.pass_over(faces_, "face");
    return builder_.finish();
  }

 private:
  void fault(std::string_view cause) { builder_.faults.add(line_place(line_), cause); }

  /// The next line without its comment, joined to those that follow a backslash.
  std::optional<std::string_view> statement() {
    line_ = lines_.number() + 1;
    joined_.clear();
    while (const auto line = lines_.next()) {
      std::size_t comment = line->find('#');
      while (comment != std::string_view::npos && comment > 0 && is_name_line(*line) &&
             !trim(line->substr(comment - 1, 1)).empty()) {
        comment = line->find('#', comment + 1);  // within a name, as in "g Strut#2"
      }
      const std::string_view text = trim(line->substr(0, comment));
      if (!text.ends_with('\\')) {
        return joined_.empty() ? text : std::string_view(joined_.append(text));
      }
      joined_.append(text.substr(0, text.size() - 1)).push_back(' ');
    }
    return joined_.empty() ? std::nullopt : std::optional<std::string_view>(joined_);
  }

  static bool is_name_line(std::string_view line) {
    const std::string_view keyword = take_word(line);
    return keyword == "g" || keyword == "o" || keyword == "G" || keyword == "O";
  }

  void read_statement(const std::string& keyword, std::string_view words) {
    if (keyword == "v") {
      read_vertex(words);
    } else if (keyword == "l") {
      add_polyline(words);
    } else if (keyword == "p") {
      read_vertices(words, 1);
    } else if (keyword == "f" || keyword == "fo") {
      add_face(words);
    } else if (keyword == "g" || keyword == "o") {
      choose_groups(keyword == "o", words);
    } else if (keyword == "cstype") {
      interpolating_ = words.ends_with("bspline") || words.ends_with("bezier");
    } else if (keyword == "deg") {
      linear_ = take_word(words) == "1";
    } else if (keyword == "curv") {
      add_curve(words);
    } else if (keyword == "parm") {
      check_curve_range(words);
    } else if (keyword == "end") {
      curve_range_.reset();
    } else if (keyword == "surf") {
      ++surfaces_;
    } else if (idle_obj_statements.find(' ' + keyword + ' ') == std::string_view::npos) {
      fault(fmt::format("the statement {} is not read", quoted_excerpt(keyword)));
    }
  }

  /// A weight or a colour may follow the coordinates.
  void read_vertex(std::string_view words) {
    Vec3 point{};
    for (double& coordinate : point) {
      const std::string_view word = take_word(words);
      const auto value = parse_real(word);
      if (!value) {
        fault(word.empty() ? "a vertex needs three coordinates"
                           : fmt::format("expected a coordinate with a decimal point, found {}",
                                         quoted_excerpt(word)));
        break;
      }
      coordinate = *value;
    }
    builder_.add_node(static_cast<Id>(builder_.mesh.nodes.size()) + 1, point);
  }

  /// Fills `rows_`. Vertices count from 1, or back from the latest; "7/2" is vertex 7 with a texture.
  void read_vertices(std::string_view words, std::size_t least) {
    rows_.clear();
    const auto count = static_cast<Id>(builder_.mesh.nodes.size());
    for (std::string_view word = take_word(words); !word.empty(); word = take_word(words)) {
      const Id number = parse_integer(word.substr(0, word.find('/'))).value_or(0);
      if (number == 0 || number < -count) {
        fault(fmt::format("{} is not the number of a vertex: they count from 1", quoted_excerpt(word)));
        return;
      }
      if (number > highest_) {
        highest_ = number;
        highest_line_ = line_;
      }
      rows_.push_back(static_cast<Index>(number > 0 ? number - 1 : count + number));
      builder_.group_node(rows_.back(), groups_);
    }
    if (rows_.size() < least) {
      fault(fmt::format("this statement needs at least {}", counted(least, "vertex number")));
    }
  }

  void add_polyline(std::string_view words) {
    read_vertices(words, 2);
    for (std::size_t k = 1; k < rows_.size(); ++k) {
      builder_.add_strut(++last_strut_, {rows_[k - 1], rows_[k]}, groups_);
    }
  }

  void add_face(std::string_view words) {
    read_vertices(words, 3);
    faces_ += cell_edges_ ? 0 : 1;
    for (std::size_t k = 0; cell_edges_ && k < rows_.size(); ++k) {
      builder_.add_edge({rows_[k], rows_[(k + 1) % rows_.size()]}, groups_);
    }
  }

  /// CAD programs write a polyline as a spline of degree 1, which passes through its control points.
  void add_curve(std::string_view words) {
    const auto from = parse_real(take_word(words));
    const auto to = parse_real(take_word(words));
    if (!from || !to || !linear_ || !interpolating_) {
      fault("only B-spline and Bezier curves of degree 1 are read; export curves as polylines");
      return;
    }
    curve_range_ = {std::min(*from, *to), std::max(*from, *to)};
    add_polyline(words);
  }

  void check_curve_range(std::string_view words) {
    take_word(words);  // "u"
    const auto first = parse_real(take_word(words));
    const auto last = parse_real(words.substr(words.find_last_of(" \t") + 1));
    if (curve_range_ && first && last && (*first < curve_range_->first || *last > curve_range_->second)) {
      fault("the curve uses only a part of its control points; export curves as polylines");
    }
  }

  /// An object has one name, which may hold spaces; "g" takes a list. Each lasts until the next.
  void choose_groups(bool is_object, std::string_view words) {
    if (is_object) {
      object_ = trim(words).empty() ? no_row : builder_.group(trim(words));
    } else {
      named_groups_.clear();
      for (std::string_view name = take_word(words); !name.empty(); name = take_word(words)) {
        named_groups_.push_back(builder_.group(name));
      }
    }
    groups_ = named_groups_;
    if (object_ != no_row) {
      groups_.push_back(object_);
    }
  }

  Lines lines_;
  MeshBuilder builder_;
  bool cell_edges_;
  std::size_t line_ = 0;  // where the statement began
  std::string joined_;
  std::vector<Index> rows_;
  Index object_ = no_row;
  std::vector<Index> named_groups_;
  std::vector<Index> groups_;  // those and the object
  bool interpolating_ = false;
  bool linear_ = false;
  std::optional<std::pair<double, double>> curve_range_;
  Id last_strut_ = 0;
  Id highest_ = 0;  // a vertex may be defined after its use, so this is checked at the end
  std::size_t highest_line_ = 0;
  std::size_t faces_ = 0;
  std::size_t surfaces_ = 0;
};

}  // namespace

Mesh read_obj(const std::filesystem::path& path, bool cell_edges, Warnings& warnings) {
  const std::string text = read_text(path, warnings);
  return ObjReader(text, path.string(), cell_edges, warnings).read();
}

}  // namespace trussengine::io
