#pragma once

#include <map>
#include <memory>
#include <mutex>

#include "stream/blocks.h"
#include "tiff_head.h"

namespace weft::cli {

/// Writes a GeoTIFF as its blocks come, and makes its overviews from them on the way. Until
/// commit(), a file that has its name stays as it was. Errors name the file.
class OrthoFile {
 public:
  OrthoFile(const std::filesystem::path& path, const OrthoLayout& layout);

  /// Takes each block of for_each_block(), on any thread.
  detail::Delivery add(const Region& part, const detail::OrthoBlock& block);
  void commit();

 private:
  struct Tile;

  /// Packs it, and any overview tiles that it is the last part of.
  void finish(Tile& tile, const detail::OrthoBlock& pixels);
  std::shared_ptr<Tile> parent_of(const Tile& tile, PixelFormat format);
  /// The same for writing, so that the order in the file does not depend on the threads.
  void deliver(const Tile& tile);
  void write_at(std::uint64_t offset, detail::ByteSpan bytes);

  std::filesystem::path path_;
  TiffHead head_;
  std::unique_ptr<os::ReplacingFile> file_;
  std::uint64_t end_;
  std::mutex mutex_;
  /// Overview tiles that only some of their parts have asked for, by level, column and row.
  std::map<std::array<int, 3>, std::shared_ptr<Tile>> begun_;
};

}  // namespace weft::cli
