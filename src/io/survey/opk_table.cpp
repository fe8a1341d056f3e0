// Tables of positions and omega, phi, kappa angles, however they are separated or quoted.

#include <cmath>
#include <glm/gtc/matrix_transform.hpp>
#include <numbers>

#include "io/survey/formats.h"
#include "io/text.h"
#include "io/words.h"

namespace weft::detail {
namespace {

using Cells = std::vector<std::string>;

/// In the order in which they are tried. A blank stands for any run of white space.
constexpr std::string_view kCellSeparators = "\t;|, ";

Cells split_cells(std::string_view line, char separator) {
  const std::string_view ends = separator == ' ' ? " \t" : std::string_view(&separator, 1);
  Cells cells;
  while (!line.empty()) {
    line.remove_prefix(
        std::min(line.find_first_not_of(separator == ' ' ? " \t" : " "), line.size()));
    std::string& cell = cells.emplace_back();
    if (line.starts_with('"') || line.starts_with('\'')) {
      // A quote that is doubled stands for itself.
      for (const char quote = line.front(); line.starts_with(quote);) {
        const std::size_t close = std::min(line.find(quote, 1), line.size());
        cell += line.substr(1, close - 1);
        line.remove_prefix(std::min(close + 1, line.size()));
        if (line.starts_with(quote)) cell += quote;
      }
    }
    const std::size_t end = std::min(line.find_first_of(ends), line.size());
    cell += trim(line.substr(0, end));
    line.remove_prefix(std::min(end + 1, line.size()));
  }
  return cells;
}

/// Which cell of a row holds what.
struct TableLayout {
  std::size_t name = 0;
  /// X, Y, Z, omega, phi and kappa.
  std::array<std::size_t, 6> pose{1, 2, 3, 4, 5, 6};
  std::optional<std::size_t> camera = 7;
  /// How many the header has, if there is one.
  std::optional<std::size_t> columns{};
  double radians_a_unit = std::numbers::pi / 180;
};

/// The letters and digits of a heading before any unit or other name: "X/Easting (m)" is "x".
std::string heading_key(std::string_view heading) {
  std::string key = lower_case(heading.substr(0, heading.find_first_of("([/")));
  std::erase_if(key, [](char c) { return (c < 'a' || c > 'z') && (c < '0' || c > '9'); });
  return key;
}

/// Nothing unless the cells are headings of a pose.
std::optional<TableLayout> layout_of_header(const Cells& cells) {
  Cells headings;
  for (const std::string& cell : cells) {
    const bool is_unit = !headings.empty() && (cell.starts_with('(') || cell.starts_with('['));
    (is_unit ? headings.back() : headings.emplace_back()) += lower_case(cell);
  }
  // The first spelling that is there wins. Metashape lists what it measured and then its estimates.
  const auto column = [&](std::string_view spellings) -> std::optional<std::size_t> {
    for (const std::string_view key : split_words(spellings)) {
      for (std::size_t i = 0; i < headings.size(); ++i) {
        if (heading_key(headings[i]) == key) return i;
      }
    }
    return {};
  };
  const std::array found{column("xest x easting east e x0 xs"),
                         column("yest y northing north n y0 ys"),
                         column("zest z altitude alt height elevation elev h z0 zs"),
                         column("omegaest omega o"),
                         column("phiest phi p"),
                         column("kappaest kappa k")};
  if (!found[3] && found[2] && column("yaw heading") && column("pitch"))
    throw Error("has yaw, pitch and roll; export omega, phi and kappa instead");
  if (!found[3] || !found[4] || !found[5] || !found[2]) return {};
  if (!found[0] || !found[1] || headings[*found[0]].find("longitude") != std::string::npos) {
    throw Error(
        "needs columns of X and Y in a projected coordinate system, not latitude and longitude");
  }
  TableLayout layout{
      .name = column("filename file imagename image photoid photo label name id").value_or(0),
      .camera = column("camera cameraid cameraname cam sensor lens"),
      .columns = headings.size()};
  if (layout.camera == layout.name) layout.camera.reset();
  for (std::size_t i = 0; i < found.size(); ++i) layout.pose[i] = found[i].value_or(0);
  const std::string& omega = headings[layout.pose[3]];
  if (omega.find("gon") != std::string::npos || omega.find("grad") != std::string::npos) {
    layout.radians_a_unit = std::numbers::pi / 200;
  } else if (omega.find("rad") != std::string::npos) {
    layout.radians_a_unit = 1;
  }
  return layout;
}

std::optional<TableLayout> header_in(std::string_view line) {
  for (const char separator : kCellSeparators) {
    if (std::optional layout = layout_of_header(split_cells(line, separator))) return layout;
  }
  return {};
}

/// Puts together a name, or a camera's, that has blanks but no quotes.
void join_blank_names(Cells& cells, const TableLayout& layout) {
  const auto join = [&](std::size_t at) {
    cells[at] += " " + cells[at + 1];
    cells.erase(cells.begin() + static_cast<std::ptrdiff_t>(at) + 1);
  };
  const std::size_t columns = layout.columns.value_or(7);
  const bool camera_is_last = layout.camera && *layout.camera + 1 >= columns;
  while (cells.size() > std::max(columns, layout.name + 1)) {
    // A camera's number is whole, and so a fraction in its place must be kappa.
    const bool is_shifted =
        layout.columns ? !camera_is_last
                       : cells.size() == 8 && parse_real(cells[7]) && !parse_integer(cells[7]);
    if (!is_shifted && parse_real(cells[layout.name + 1])) break;
    join(layout.name);
  }
  while (camera_is_last && cells.size() > *layout.camera + 1) join(*layout.camera);
}

struct TableRow {
  std::string name;
  std::array<double, 6> pose{};
  std::string camera{};
};

std::optional<TableRow> row_in(std::string_view line, const TableLayout& layout) {
  for (const char separator : kCellSeparators) {
    Cells cells = split_cells(line, separator);
    if (separator == ' ') join_blank_names(cells, layout);
    // Unquoted decimal commas would shift the columns.
    while (!cells.empty() && cells.back().empty()) cells.pop_back();
    if (separator == ',' && cells.size() > layout.columns.value_or(cells.size())) continue;
    if (layout.name >= cells.size()) continue;
    TableRow row{cells[layout.name]};
    bool whole = true;
    for (std::size_t i = 0; whole && i < row.pose.size(); ++i) {
      row.pose[i] =
          layout.pose[i] < cells.size() ? parse_real(cells[layout.pose[i]]).value_or(NAN) : NAN;
      whole = std::isfinite(row.pose[i]);
    }
    if (layout.camera && *layout.camera < cells.size()) row.camera = cells[*layout.camera];
    if (whole) return row;
  }
  return {};
}

/// Metashape leaves the estimates blank for a photograph that it could not place.
bool is_unplaced(std::string_view line, const TableLayout& layout) {
  return layout.columns &&
         std::any_of(kCellSeparators.begin(), kCellSeparators.end() - 1, [&](char separator) {
           const Cells cells = split_cells(line, separator);
           return cells.size() > 1 &&
                  std::all_of(layout.pose.begin(), layout.pose.end(), [&](std::size_t at) {
                    return at >= cells.size() || cells[at].empty();
                  });
         });
}

const Calibration& lens_of_row(const TableRow& row, const std::vector<NamedLens>& lenses) {
  if (lenses.size() == 1) return lenses.front().calibration;
  // OpenSfM puts a version before its cameras' names, and OpenDroneMap drops it.
  const auto plain = [](const std::string& name) {
    return lower_case(name.starts_with("v2 ") ? name.substr(3) : name);
  };
  for (const NamedLens& lens : lenses) {
    if (plain(lens.name) == plain(row.camera)) return lens.calibration;
  }
  throw Error(
      in_quotes(row.name) +
      (row.camera.empty() ? " names no camera" : " has the camera " + in_quotes(row.camera)) +
      ", but the lenses are " + in_quotes(lenses[0].name) + ", " + in_quotes(lenses[1].name) +
      (lenses.size() > 2 ? " and others" : ""));
}

Camera opk_camera(const TableRow& row, double radians_a_unit, const Calibration& calibration) {
  glm::dmat4 to_world(1);
  for (int axis = 0; axis < 3; ++axis)
    to_world = glm::rotate(to_world, row.pose[3 + axis] * radians_a_unit, glm::dmat3(1)[axis]);
  // Photogrammetry's camera has y up and z backward.
  const glm::dmat3 rotation =
      glm::dmat3(1, 0, 0, 0, -1, 0, 0, 0, -1) * glm::transpose(glm::dmat3(to_world));
  return posed_camera(calibration, rotation,
                      rotation * -glm::dvec3(row.pose[0], row.pose[1], row.pose[2]));
}

}  // namespace

Survey read_opk_table(ByteSpan bytes, const std::filesystem::path& path,
                      const LoadOptions& options) {
  constexpr std::size_t kLongestLine = 1 << 14;
  const std::string expected = "a name, X, Y, Z, omega, phi and kappa";
  TableLayout layout;
  std::vector<TableRow> rows;
  for (Lines lines(as_text(bytes)); lines.next();) {
    const std::string_view line = lines.line;
    if (line.size() > kLongestLine) lines.fail("is too long for a row of " + expected);
    const bool is_comment =
        line.starts_with('#') || line.starts_with("//") || line.starts_with('%');
    if (std::optional row = is_comment ? std::nullopt : row_in(line, layout)) {
      rows.push_back(std::move(*row));
    } else if (const std::optional header = rows.empty()
                                                ? header_in(trim(line.substr(std::min(
                                                      line.find_first_not_of("#/%"), line.size()))))
                                                : std::nullopt) {
      layout = *header;
    } else if (!is_comment && is_unplaced(line, layout)) {
      warn(options, path, "there is no pose in " + in_quotes(line));
    } else if (!is_comment && !line.starts_with("sep=")) {
      lines.fail("expected " + expected + ", not " + in_quotes(line));
    }
  }
  Survey survey;
  if (rows.empty()) return survey;
  const std::vector<NamedLens> lenses = lenses_for_table(path, options);
  for (const TableRow& row : rows)
    survey.photos.push_back(
        {row.name, opk_camera(row, layout.radians_a_unit, lens_of_row(row, lenses))});
  return survey;
}

}  // namespace weft::detail
