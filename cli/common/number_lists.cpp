#include "common/number_lists.h"

#include <algorithm>

#include "common/values.h"
#include "io/text.h"

namespace weft::cli {
namespace {

bool ends_in(const std::string& name, std::string_view last) {
  return detail::lower_case(name.substr(name.rfind('.') + 1)) == last;
}

std::vector<double> bare_numbers(detail::ByteSpan bytes) {
  std::string content = detail::decode_text(detail::as_text(bytes));
  for (std::size_t at = 0; (at = content.find('#', at)) != std::string::npos;)
    content.erase(at, content.find('\n', at) - at);
  try {
    return parse_numbers(content);
  } catch (const UsageError& error) {
    throw Error(error.what());
  }
}

std::string names_of(const std::vector<NumberList>& lists) {
  std::string names;
  for (const NumberList& list : lists) {
    if (list.values.size() > 1) names += (names.empty() ? "" : ", ") + detail::in_quotes(list.name);
  }
  return names.empty() ? "no list of numbers" : names;
}

}  // namespace

NumberLists::NumberLists(const std::string& text, const LoadOptions& options) {
  if (!text.starts_with('@')) {
    bare_ = parse_numbers(text);
    return;
  }
  path_ = text.substr(1);
  std::error_code ignored;
  if (const std::size_t colon = path_.rfind(':');
      colon != std::string::npos && !std::filesystem::exists(path_, ignored)) {
    name_ = path_.substr(colon + 1);
    path_.resize(colon);
  }
  detail::naming_file(path_, [&] {
    const detail::Bytes bytes = detail::read_file(path_, options);
    file_ = detail::parse_number_file(bytes, options.limits);
    if (!file_) bare_ = bare_numbers(bytes);
    if (!file_ && !name_.empty())
      throw Error("has no names, and so no " + detail::in_quotes(name_));
  });
}

std::vector<double> NumberLists::choose(const std::string& what, const Test& fits) const {
  if (!file_) return bare_;
  std::vector<NumberList> found = file_->lists;
  if (name_.empty())
    std::erase_if(found, [](const NumberList& list) { return list.values.size() < 2; });
  // The caller says what is wrong with a file's only list.
  if (found.size() > 1 || !name_.empty()) {
    std::erase_if(found, [&](const NumberList& list) {
      return name_.empty()
                 ? !fits(list)
                 : list.name != name_ && !(list.name.starts_with(name_ + ".") && fits(list));
    });
  }
  if (found.size() == 1) return found.front().values;
  if (found.size() > 1) {
    throw Error(detail::about(path_, "has several lists that could be " + what + ": " +
                                         names_of(found) + "; name one, as in @" + path_ + ":" +
                                         found.back().name));
  }
  throw Error(detail::about(path_, "has " +
                                       (name_.empty() ? "nothing that could be " + what
                                                      : "no " + detail::in_quotes(name_)) +
                                       "; it has " + names_of(file_->lists)));
}

NumberLists NumberLists::group() const {
  NumberLists group = *this;
  group.name_.clear();
  if (name_.empty()) return group;
  const bool is_group = has([&](const NumberList& list) {
    return list.name.starts_with(name_ + ".") && list.values.size() > 1;
  });
  const std::string prefix = is_group ? name_ + "." : name_.substr(0, name_.rfind('.') + 1);
  std::erase_if(group.file_->lists,
                [&](const NumberList& list) { return !list.name.starts_with(prefix); });
  std::erase_if(group.file_->words,
                [&](const auto& word) { return !word.first.starts_with(prefix); });
  return group;
}

bool NumberLists::has(const Test& fits) const {
  return file_ && std::any_of(file_->lists.begin(), file_->lists.end(), fits);
}

std::vector<double> NumberLists::numbers(std::initializer_list<std::string_view> names) const {
  for (const std::string_view name : names) {
    for (std::size_t i = 0; file_ && i < file_->lists.size(); ++i) {
      if (ends_in(file_->lists[i].name, name)) return file_->lists[i].values;
    }
  }
  return {};
}

std::string NumberLists::word(std::string_view name) const {
  for (std::size_t i = 0; file_ && i < file_->words.size(); ++i) {
    if (ends_in(file_->words[i].first, name)) return detail::lower_case(file_->words[i].second);
  }
  return {};
}

}  // namespace weft::cli
