#include "io/files.h"

#include <algorithm>
#include <system_error>

#include "core/memory.h"
#include "core/progress.h"
#include "io/text.h"

namespace weft::detail {
namespace fs = std::filesystem;
namespace {

bool allowed(const fs::path& path, const LoadOptions& options) {
  return options.confine_to.empty() || is_inside(path, options.confine_to);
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

bool is_on_disk(const fs::path& path, const LoadOptions& options) {
  std::error_code ignored;
  return !options.read_file && fs::is_regular_file(path, ignored);
}

bool can_read(const fs::path& path, const LoadOptions& options) {
  if (options.read_file) return options.read_file(path.lexically_normal()).has_value();
  return is_on_disk(path, options) && allowed(path, options);
}

os::File open_file(const fs::path& path, const LoadOptions& options) {
  if (!allowed(path, options)) {
    throw Error(ErrorKind::denied,
                "is outside " + options.confine_to.string() + ", to which reading is confined");
  }
  return os::File::open_to_read(path);
}

Bytes read_file(const fs::path& path, const LoadOptions& options) {
  Bytes bytes;
  if (options.read_file) {
    std::optional given = options.read_file(path.lexically_normal());
    if (!given) throw Error(ErrorKind::not_found, "is not found");
    bytes = std::move(*given);
  } else {
    os::File file = open_file(path, options);
    // A pipe has no size, so the size is only a first guess.
    bytes = large_vector<std::uint8_t>(file.size().value_or(1 << 16) + 1);
    std::size_t filled = 0;
    while ((filled += file.read(std::span(bytes).subspan(filled))) == bytes.size())
      bytes.resize(2 * filled);
    bytes.resize(filled);
  }
  if (bytes.empty()) throw Error("is empty");
  return bytes;
}

Bytes read_head(const fs::path& path, const LoadOptions& options) {
  Bytes head(options.read_file ? 0 : 64);
  if (!head.empty()) head.resize(open_file(path, options).read(head));
  return head.empty() ? read_file(path, options) : head;
}

void write_file(const fs::path& path, ByteSpan bytes) {
  os::ReplacingFile file(path);
  file.write(bytes);
  file.commit();
}

std::optional<fs::path> find_asset(const fs::path& folder, std::string_view name,
                                   const LoadOptions& options) {
  std::string portable(name);
  std::replace(portable.begin(), portable.end(), '\\', '/');
  const fs::path path(portable);
  if (options.read_file) {
    for (const fs::path& tried : {folder / path, folder / path.filename()}) {
      if (options.read_file(tried.lexically_normal())) return tried;
    }
    return {};
  }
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
  // What seemed to be a fault in the file may be the work being cancelled.
  check_cancelled();
  options.warn ? options.warn(about(path, message)) : warn(options.execution, about(path, message));
}

std::string about(const fs::path& path, const std::string& message) {
  return printable((path.empty() ? "" : path.string() + ": ") + std::string(trim(message)));
}

void throw_about(const fs::path& path, const Error& error, ErrorKind kind) {
  if (error.kind() == ErrorKind::cancelled) throw Cancelled();
  throw Error(error.kind() == ErrorKind::invalid_argument ? kind : error.kind(),
              about(path, error.what()));
}

}  // namespace weft::detail
