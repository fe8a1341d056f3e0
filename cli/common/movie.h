#pragma once

// Videos, through ffmpeg.

#include <optional>
#include <string>

#include "common/command_line.h"
#include "common/tool.h"
#include "io/files.h"
#include "weft/io.h"

namespace weft::cli {

/// Whether it is named .mp4, .webm or .gif.
bool is_movie(const std::string& path);

struct MovieFlags {
  void declare(Flags& flags);

  /// For images too.
  SaveOptions options;
  double frames_a_second = 30;
};

/// It takes the place of an existing file only once it is finished.
class Movie {
 public:
  Movie(std::string path, const MovieFlags& flags) : path_(std::move(path)), flags_(flags) {}

  /// All must be of one size.
  void add(const ImageView& frame);
  void finish();

 private:
  void start(const ImageView& frame);

  std::string path_;
  MovieFlags flags_;
  Size size_;
  PixelFormat format_;
  std::optional<os::ReplacingFile> file_;
  std::optional<Tool> encoder_;
};

struct MovieFacts {
  std::string text;
};
MovieFacts facts_of_movie(const std::string& path, const LoadOptions& options);

}  // namespace weft::cli
