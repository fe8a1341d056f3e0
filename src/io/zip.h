#pragma once

#include <memory>
#include <string_view>

#include "io/files.h"

struct zip;

namespace weft::detail {

/// A ZIP archive in memory. Use it from one thread at a time.
class Zip {
 public:
  /// The bytes must outlive it. Throws Error if they are no archive.
  explicit Zip(ByteSpan bytes);

  /// Names are matched in any case, and without a leading slash.
  [[nodiscard]] bool has(std::string_view name) const { return index_of(name) >= 0; }
  /// Throws Error, naming the entry, if it is missing or broken.
  [[nodiscard]] Bytes read(std::string_view name) const;

 private:
  [[nodiscard]] std::int64_t index_of(std::string_view name) const;

  std::unique_ptr<zip, void (*)(zip*)> archive_;
};

}  // namespace weft::detail
