#include "ortho_file.h"

#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <utility>

#include "common/output.h"
#include "core/regions.h"
#include "tile_coding.h"

namespace weft::cli {
namespace {

std::unique_ptr<os::ReplacingFile> new_file(const std::string& path) {
  make_folder_for(path);
  return detail::naming_file(path, [&] { return std::make_unique<os::ReplacingFile>(path); });
}

}  // namespace

struct OrthoFile::Tile {
  int level = 0;
  glm::ivec2 place{0};
  std::shared_ptr<Tile> parent;
  PackedTile packed;

  // An overview's tile waits for up to four of the level before.
  detail::OrthoBlock pixels;
  int unclaimed = 0;
  std::atomic<int> undrawn = 0;
  int unwritten = 0;
};

OrthoFile::OrthoFile(const std::filesystem::path& path, const OrthoLayout& layout)
    : path_(path),
      head_(detail::naming_file(path, [&] { return TiffHead(layout); })),
      file_(new_file(path)),
      end_(head_.bytes().size()) {}

detail::Delivery OrthoFile::add(const Region& part, const detail::OrthoBlock& block) {
  const auto tile = std::make_shared<Tile>();
  tile->place = glm::ivec2(part.x, part.y) / detail::kOutputBlock;
  finish(*tile, block);
  return [this, tile] { detail::naming_file(path_, [&] { deliver(*tile); }); };
}

void OrthoFile::finish(Tile& tile, const detail::OrthoBlock& pixels) {
  tile.packed = pack_tile(pixels);
  if (tile.level + 1 == std::ssize(head_.levels())) return;
  tile.parent = parent_of(tile, pixels.bands.format());
  Tile& parent = *tile.parent;
  halve_block(pixels, tile.place % 2 * (detail::kOutputBlock / 2), parent.pixels);
  if (--parent.undrawn == 0) finish(parent, std::exchange(parent.pixels, {}));
}

std::shared_ptr<OrthoFile::Tile> OrthoFile::parent_of(const Tile& tile, PixelFormat format) {
  constexpr int kSide = detail::kOutputBlock;
  const std::array key{tile.level + 1, tile.place.x / 2, tile.place.y / 2};
  const std::lock_guard lock(mutex_);
  std::shared_ptr<Tile>& parent = begun_[key];
  if (!parent) {
    const Size size = detail::intersection({key[1] * kSide, key[2] * kSide, {kSide, kSide}},
                                           {.size = head_.levels()[key[0]]})
                          .size;
    parent = std::make_shared<Tile>();
    parent->level = key[0];
    parent->place = tile.place / 2;
    parent->pixels = {Image(size, format), Image(size, {1})};
    parent->undrawn = parent->unclaimed = parent->unwritten =
        detail::ceil_div(size.width, kSide / 2) * detail::ceil_div(size.height, kSide / 2);
  }
  return --parent->unclaimed > 0 ? parent : begun_.extract(key).mapped();
}

void OrthoFile::deliver(const Tile& tile) {
  for (const bool mask : {false, true}) {
    const detail::Bytes& bytes = mask ? tile.packed.mask : tile.packed.bands;
    write_at(end_, bytes);
    head_.place_tile(tile.level, mask, tile.place, end_, bytes.size());
    end_ += bytes.size();
  }
  if (tile.parent && --tile.parent->unwritten == 0) deliver(*tile.parent);
}

void OrthoFile::write_at(std::uint64_t offset, detail::ByteSpan bytes) {
  while (!bytes.empty()) {
    const ssize_t written =
        pwrite(file_->descriptor(), bytes.data(), bytes.size(), static_cast<off_t>(offset));
    if (written < 0 && errno == EINTR) continue;
    if (written <= 0) throw Error("cannot be written: " + std::generic_category().message(errno));
    bytes = bytes.subspan(written);
    offset += written;
  }
}

void OrthoFile::commit() {
  detail::naming_file(path_, [&] {
    write_at(0, head_.bytes());
    file_->commit();
  });
}

}  // namespace weft::cli
