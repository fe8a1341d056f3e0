#pragma once

// A flag's numbers: typed out, or from @FILE, or from one matrix of a file as @FILE:NAME.

#include <functional>
#include <string>
#include <vector>

#include "io/scene/number_file.h"

namespace weft::cli {

using detail::NumberList;

class NumberLists {
 public:
  NumberLists(const std::string& text, const LoadOptions& options);

  using Test = std::function<bool(const NumberList&)>;

  /// The list that was typed or named. Otherwise, the file's one list that `fits`; if it has none
  /// or several, this throws Error with their names. `what` is for that message.
  [[nodiscard]] std::vector<double> choose(const std::string& what, const Test& fits) const;

  /// What the file holds beside the list that was named, or in the group that was.
  [[nodiscard]] NumberLists group() const;

  /// Whether the file has any such list, whichever one was named.
  [[nodiscard]] bool has(const Test& fits) const;
  /// By the end of the name, in lower case. Empty if the file has none of them.
  [[nodiscard]] std::vector<double> numbers(std::initializer_list<std::string_view> names) const;
  [[nodiscard]] std::string word(std::string_view name) const;

  /// Empty if the numbers were typed.
  [[nodiscard]] const std::string& path() const { return path_; }

 private:
  std::string path_, name_;
  std::optional<detail::NumberFile> file_;
  /// If there are no names.
  std::vector<double> bare_;
};

}  // namespace weft::cli
