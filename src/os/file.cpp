#include "os/file.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <random>
#include <string>
#include <system_error>

#include "weft/error.h"

namespace weft::os {
namespace fs = std::filesystem;
namespace {

/// With the cause that the last system call gave.
[[noreturn]] void fail_to(const char* be) {
  const int number = errno;
  const ErrorKind kind = number == ENOENT || number == ENOTDIR ? ErrorKind::not_found
                         : number == EACCES || number == EPERM || number == EROFS
                             ? ErrorKind::denied
                             : ErrorKind::io;
  throw Error(kind,
              std::string("cannot be ") + be + ": " + std::generic_category().message(number));
}

/// Calls step(how many are done) until all are, or it moves none. Returns how many are.
template <class Step>
std::size_t transfer(std::size_t count, const char* be, const Step& step) {
  std::size_t done = 0;
  while (done < count) {
    const ssize_t more = step(done);
    if (more == 0) break;
    if (more < 0 && errno != EINTR) fail_to(be);
    if (more > 0) done += more;
  }
  return done;
}

fs::path unused_name_in(const fs::path& folder) {
  return folder / (".weft-" + std::to_string(std::random_device()()) + ".tmp");
}

int create_exclusively(const fs::path& path) {
  return ::open(path.c_str(), O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, 0666);
}

}  // namespace

File File::open_to_read(const fs::path& path) {
  std::error_code ignored;
  if (fs::is_directory(path, ignored)) throw Error(ErrorKind::io, "is a folder, not a file");
  if (fs::is_character_file(path, ignored)) throw Error(ErrorKind::io, "is a device, not a file");
  File file(::open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (file.descriptor_ < 0) fail_to("read");
  return file;
}

File File::scratch(const fs::path& folder) {
  std::error_code ignored;
  for (const fs::path& place : {folder, fs::temp_directory_path(ignored)}) {
    const fs::path name = unused_name_in(place);
    File file(create_exclusively(name));
    if (file.descriptor_ < 0) continue;
    ::unlink(name.c_str());
    return file;
  }
  fail_to("written");
}

File::~File() {
  if (descriptor_ >= 0) ::close(descriptor_);
}

std::optional<std::uint64_t> File::size() const {
  struct stat status {};
  if (fstat(descriptor_, &status) != 0 || !S_ISREG(status.st_mode)) return {};
  return status.st_size;
}

// NOLINTNEXTLINE(readability-make-member-function-const): it moves on through the file.
std::size_t File::read(std::span<std::uint8_t> to) {
  return transfer(to.size(), "read", [&](std::size_t done) {
    return ::read(descriptor_, &to[done], to.size() - done);
  });
}

// NOLINTNEXTLINE(readability-make-member-function-const): likewise.
void File::write(std::span<const std::uint8_t> bytes) {
  const auto step = [&](std::size_t done) {
    return ::write(descriptor_, &bytes[done], bytes.size() - done);
  };
  if (transfer(bytes.size(), "written", step) < bytes.size()) fail_to("written");
}

std::size_t File::read_at(std::uint64_t offset, std::span<std::uint8_t> to) const {
  // An offset that a broken file gives is past its end, however large.
  if (offset >= std::uint64_t{1} << 62) return 0;
  return transfer(to.size(), "read", [&](std::size_t done) {
    return pread(descriptor_, &to[done], to.size() - done, static_cast<off_t>(offset + done));
  });
}

void File::write_at(std::uint64_t offset, std::span<const std::uint8_t> bytes) const {
  const auto step = [&](std::size_t done) {
    return pwrite(descriptor_, &bytes[done], bytes.size() - done,
                  static_cast<off_t>(offset + done));
  };
  if (transfer(bytes.size(), "written", step) < bytes.size()) fail_to("written");
}

ReplacingFile::ReplacingFile(const fs::path& path) : File(-1) {
  std::error_code error;
  const fs::file_status status = fs::status(path, error);
  if (fs::exists(status) && !fs::is_regular_file(status)) {
    descriptor_ = ::open(path.c_str(), O_WRONLY | O_CLOEXEC);
    if (descriptor_ < 0) fail_to("written");
    return;
  }
  // Through a link, it is the file at its end that is replaced.
  target_ = fs::exists(status) ? fs::canonical(path, error) : path;
  temporary_ = unused_name_in(target_.parent_path());
#ifdef O_TMPFILE
  if (fs::exists("/proc/self/fd", error))
    descriptor_ =
        ::open((target_.parent_path() / ".").c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0666);
#endif
  if (descriptor_ >= 0) return;
  descriptor_ = create_exclusively(temporary_);
  if (descriptor_ < 0) fail_to("written");
  named_ = true;
}

ReplacingFile::~ReplacingFile() {
  if (named_) ::unlink(temporary_.c_str());
}

void ReplacingFile::commit() {
  if (temporary_.empty()) return;
  const std::string self = "/proc/self/fd/" + std::to_string(descriptor_);
  if (!named_ &&
      linkat(AT_FDCWD, self.c_str(), AT_FDCWD, temporary_.c_str(), AT_SYMLINK_FOLLOW) != 0)
    fail_to("written");
  named_ = true;
  // A network's disk may say only now that it is full.
  if (::close(std::exchange(descriptor_, -1)) != 0) fail_to("written");
  std::error_code error;
  if (const fs::file_status old = fs::status(target_, error); fs::exists(old))
    fs::permissions(temporary_, old.permissions(), error);
  if (std::rename(temporary_.c_str(), target_.c_str()) != 0) fail_to("written");
  named_ = false;
  temporary_.clear();
}

}  // namespace weft::os
