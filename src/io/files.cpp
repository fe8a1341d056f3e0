#include "io/files.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <memory>
#include <random>
#include <system_error>
#include <utility>

#include "core/memory.h"
#include "io/text.h"

namespace weft::detail {
namespace fs = std::filesystem;
namespace {

using File = std::unique_ptr<std::FILE, int (*)(std::FILE*)>;

int close_file(std::FILE* file) {
  return std::fclose(file);
}

std::string last_error() {
  return std::generic_category().message(errno);
}

bool allowed(const fs::path& path, const LoadOptions& options) {
  return options.confine_to.empty() || is_inside(path, options.confine_to);
}

[[noreturn]] void fail_to_write() {
  throw Error("cannot be written: " + last_error());
}

File open_to_read(const fs::path& path, const LoadOptions& options) {
  if (!allowed(path, options)) {
    throw Error("is outside " + options.confine_to.string() + ", to which reading is confined");
  }
  std::error_code ignored;
  if (fs::is_directory(path, ignored)) throw Error("is a folder, not a file");
  if (fs::is_character_file(path, ignored)) throw Error("is a device, not a file");
  File file{std::fopen(path.c_str(), "rb"), close_file};
  if (!file) throw Error("cannot be read: " + last_error());
  return file;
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
  const File file = open_to_read(path, options);
  std::error_code ignored;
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

InputFile::InputFile(const fs::path& path, const LoadOptions& options)
    : file_(open_to_read(path, options)) {}

Bytes read_head(const fs::path& path, const LoadOptions& options) {
  Bytes head(64);
  head.resize(std::fread(head.data(), 1, head.size(), open_to_read(path, options).get()));
  return head.empty() ? read_file(path, options) : head;
}

ReplacingFile::ReplacingFile(const fs::path& path) : name_(path) {
  std::error_code error;
  const fs::file_status status = fs::status(path, error);
  if (fs::exists(status) && !fs::is_regular_file(status)) {
    descriptor_ = ::open(path.c_str(), O_WRONLY | O_CLOEXEC);
    if (descriptor_ < 0) fail_to_write();
    return;
  }
  // Through a link, it is the file at its end that is replaced.
  target_ = fs::exists(status) ? fs::canonical(path, error) : path;
  temporary_ = target_.parent_path() / (".weft-" + std::to_string(std::random_device()()) + ".tmp");
#ifdef O_TMPFILE
  if (fs::exists("/proc/self/fd", error))
    descriptor_ =
        ::open((target_.parent_path() / ".").c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0666);
  name_ = "/proc/self/fd/" + std::to_string(descriptor_);
#endif
  if (descriptor_ >= 0) return;
  name_ = temporary_;
  descriptor_ = ::open(name_.c_str(), O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, 0666);
  if (descriptor_ < 0) fail_to_write();
}

ReplacingFile::~ReplacingFile() {
  if (descriptor_ >= 0) ::close(descriptor_);
  if (!temporary_.empty()) ::unlink(temporary_.c_str());
}

void ReplacingFile::commit() {
  if (temporary_.empty()) return;
  if (name_ != temporary_ &&
      linkat(AT_FDCWD, name_.c_str(), AT_FDCWD, temporary_.c_str(), AT_SYMLINK_FOLLOW) != 0)
    fail_to_write();
  // A network's disk may say only now that it is full.
  if (::close(std::exchange(descriptor_, -1)) != 0) fail_to_write();
  std::error_code error;
  if (const fs::file_status old = fs::status(target_, error); fs::exists(old))
    fs::permissions(temporary_, old.permissions(), error);
  if (std::rename(temporary_.c_str(), target_.c_str()) != 0) fail_to_write();
  temporary_.clear();
}

void write_file(const fs::path& path, ByteSpan bytes) {
  ReplacingFile file(path);
  while (!bytes.empty()) {
    const ssize_t written = ::write(file.descriptor(), bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) fail_to_write();
    bytes = bytes.subspan(std::max<ssize_t>(written, 0));
  }
  file.commit();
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
