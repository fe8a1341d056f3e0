#include "io/files.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <memory>
#include <random>
#include <system_error>

#include "core/memory.h"
#include "io/text.h"

namespace weft::detail {
namespace fs = std::filesystem;
namespace {

using File = std::unique_ptr<std::FILE, int (*)(std::FILE*)>;

int close_file(std::FILE* file) {
  return std::fclose(file);
}

File open(const fs::path& path, const char* mode) {
  return {std::fopen(path.c_str(), mode), close_file};
}

std::string last_error() {
  return std::generic_category().message(errno);
}

bool allowed(const fs::path& path, const LoadOptions& options) {
  return options.confine_to.empty() || is_inside(path, options.confine_to);
}

void write_and_close(File file, ByteSpan bytes) {
  if (!file) throw Error("cannot be written: " + last_error());
  const bool written = std::fwrite(bytes.data(), 1, bytes.size(), file.get()) == bytes.size();
  if (!written || std::fclose(file.release()) != 0)
    throw Error("cannot be written: " + last_error());
}

/// Where the system can, the file has no name until it is whole, so that even a killed process
/// leaves nothing behind.
void write_new(const fs::path& path, ByteSpan bytes) {
#ifdef O_TMPFILE
  const int descriptor =
      ::open((path.parent_path() / ".").c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666);
  if (const File file{descriptor < 0 ? nullptr : fdopen(descriptor, "wb"), close_file}) {
    if (std::fwrite(bytes.data(), 1, bytes.size(), file.get()) != bytes.size() ||
        std::fflush(file.get()) != 0)
      throw Error("cannot be written: " + last_error());
    const std::string name = "/proc/self/fd/" + std::to_string(descriptor);
    if (linkat(AT_FDCWD, name.c_str(), AT_FDCWD, path.c_str(), AT_SYMLINK_FOLLOW) == 0) return;
  }
#endif
  write_and_close(open(path, "wbx"), bytes);
}

/// Follows `parts` down from the folder, matching each name in any case.
std::optional<fs::path> follow(fs::path at, std::span<const fs::path> parts) {
  std::error_code ignored;
  for (const fs::path& part : parts) {
    if (fs::exists(at / part, ignored)) {
      at /= part;
      continue;
    }
    std::optional<fs::path> match;
    for (fs::directory_iterator it(at.empty() ? "." : at, ignored), end; it != end;
         it.increment(ignored)) {
      const fs::path name = it->path().filename();
      const bool same = lower_case(name.string()) == lower_case(part.string());
      if (same && (!match || name < *match)) match = name;
    }
    if (!match) return {};
    at /= *match;
  }
  if (!fs::is_regular_file(at, ignored)) return {};
  return at;
}

}  // namespace

Bytes read_file(const fs::path& path, const LoadOptions& options) {
  if (!allowed(path, options)) {
    throw Error("is outside " + options.confine_to.string() + ", to which reading is confined");
  }
  std::error_code ignored;
  if (fs::is_directory(path, ignored)) throw Error("is a folder, not a file");
  if (fs::is_character_file(path, ignored)) throw Error("is a device, not a file");
  const File file = open(path, "rb");
  if (!file) throw Error("cannot be read: " + last_error());
  // A pipe has no size, so the size is only a first guess.
  const std::uintmax_t size = fs::file_size(path, ignored);
  Bytes bytes = large_vector<std::uint8_t>(ignored ? 1 << 16 : size + 1);
  std::size_t filled = 0;
  while ((filled += std::fread(&bytes[filled], 1, bytes.size() - filled, file.get())) ==
         bytes.size()) {
    bytes.resize(2 * filled);
  }
  if (std::ferror(file.get()) != 0) throw Error("cannot be read: " + last_error());
  if (filled == 0) throw Error("is empty");
  bytes.resize(filled);
  return bytes;
}

void write_file(const fs::path& path, ByteSpan bytes) {
  std::error_code error;
  const fs::file_status status = fs::status(path, error);
  if (fs::exists(status) && !fs::is_regular_file(status))
    return write_and_close(open(path, "wb"), bytes);

  // Through a link, it is the file at its end that is replaced.
  const fs::path target = fs::exists(status) ? fs::canonical(path, error) : path;
  const fs::path temporary =
      target.parent_path() / (".weft-" + std::to_string(std::random_device()()) + ".tmp");
  try {
    write_new(temporary, bytes);
    if (fs::exists(status)) fs::permissions(temporary, status.permissions(), error);
    fs::rename(temporary, target, error);
    if (error) throw Error("cannot be written: " + error.message());
  } catch (...) {
    fs::remove(temporary, error);
    throw;
  }
}

std::optional<fs::path> find_asset(const fs::path& folder, std::string_view name,
                                   const LoadOptions& options) {
  std::string portable(name);
  std::replace(portable.begin(), portable.end(), '\\', '/');
  const fs::path path(portable);
  const fs::path relative = path.relative_path();
  const std::vector<fs::path> parts(relative.begin(), relative.end());
  std::optional<fs::path> found = follow(path.is_absolute() ? path.root_path() : folder, parts);
  if (found && allowed(*found, options)) return found;

  for (std::size_t skip = 0; skip < parts.size(); ++skip) {
    for (const fs::path& start : {folder, folder / "textures"}) {
      auto moved = follow(start, std::span(parts).subspan(skip));
      if (moved && allowed(*moved, options)) return moved;
    }
  }
  // read_file() then refuses it by name, whether or not it exists.
  if (!allowed(folder / path, options)) return folder / path;
  return {};
}

bool is_inside(const fs::path& path, const fs::path& folder) {
  std::error_code error;
  const auto real = [&](const fs::path& p) {
    return error ? p : fs::weakly_canonical(fs::absolute(p.empty() ? "." : p, error), error);
  };
  const fs::path relative = real(path).lexically_relative(real(folder));
  return !error && !relative.empty() && *relative.begin() != "..";
}

std::string extension_of(const fs::path& path) {
  return lower_case(path.extension().string());
}

void warn(const LoadOptions& options, const fs::path& path, const std::string& message) {
  if (options.warn) options.warn(about(path, message));
}

std::string about(const fs::path& path, const std::string& message) {
  return printable(path.string() + ": " + std::string(trim(message)));
}

}  // namespace weft::detail
