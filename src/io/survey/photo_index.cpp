#include "io/survey/photo_index.h"

#include <algorithm>

#include "io/survey/formats.h"
#include "io/text.h"

namespace weft::detail {
namespace {

/// Never empty.
std::vector<std::string> name_parts(std::string name) {
  std::ranges::replace(name, '\\', '/');
  std::vector<std::string> parts;
  for (const auto& part : std::filesystem::path(lower_case(name)).lexically_normal())
    parts.push_back(part.string());
  std::ranges::reverse(parts);
  parts.resize(std::max<std::size_t>(parts.size(), 1));
  return parts;
}

/// A dot in a name such as "flight.001" starts no extension, and a converted copy may have two.
std::string without_image_extension(const std::string& name) {
  return has_image_extension(name)
             ? without_image_extension(std::filesystem::path(name).stem().string())
             : name;
}

}  // namespace

void PhotoIndex::add(const std::string& name) {
  names_.push_back(name_parts(name));
  by_stem_.emplace(without_image_extension(names_.back().front()), names_.size() - 1);
}

std::vector<std::size_t> PhotoIndex::best_matches(const std::string& name) const {
  const std::vector<std::string> wanted = name_parts(name);
  const std::string stem = without_image_extension(wanted.front());
  std::vector<std::size_t> best;
  std::ptrdiff_t most = 0;
  const auto [first, end] = by_stem_.equal_range(stem);
  for (auto entry = first; entry != end; ++entry) {
    const std::vector<std::string>& own = names_[entry->second];
    const auto differs =
        std::mismatch(own.begin() + 1, own.end(), wanted.begin() + 1, wanted.end());
    const int extension = own[0] == wanted[0]                                              ? 3
                          : own[0].starts_with(wanted[0]) || wanted[0].starts_with(own[0]) ? 2
                                                                                           : 1;
    const std::ptrdiff_t likeness = 3 * (differs.first - own.begin()) + extension;
    if (likeness > most) best.clear();
    if (likeness >= most) best.push_back(entry->second);
    most = std::max(most, likeness);
  }
  return best;
}

}  // namespace weft::detail
