#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

namespace weft {

struct Size {
  int width = 0;
  int height = 0;

  friend bool operator==(const Size&, const Size&) = default;
};

/// A rectangle of pixels.
struct Region {
  int x = 0;
  int y = 0;
  Size size{};
};

enum class ComponentType : std::uint8_t { u8, u16, f32 };

/// How stored colour relates to light. Alpha, and every f32 component, is always linear.
enum class Encoding : std::uint8_t {
  srgb,
  linear,
  /// Not colour, but plain numbers such as flow or spectral bands: any count, and none is alpha. As
  /// a picture, its first three are linear red, green and blue.
  data,
};

struct PixelFormat {
  /// 1: grey. 2: grey, alpha. 3: RGB. 4: RGBA. Data has up to 4096.
  int channels = 4;
  ComponentType type = ComponentType::u8;
  Encoding encoding = Encoding::srgb;
  /// Blue is stored first and red third, as windows and OpenCV have them.
  bool bgr = false;
  /// Colour has been multiplied by alpha, and so may glow where there is none. For floats only.
  bool premultiplied = false;

  static constexpr PixelFormat floats(int count) {
    return {count, ComponentType::f32, Encoding::linear};
  }

  [[nodiscard]] constexpr bool has_alpha() const {
    return (channels == 2 || channels == 4) && encoding != Encoding::data;
  }
  [[nodiscard]] constexpr std::size_t component_bytes() const {
    return type == ComponentType::u8 ? 1 : type == ComponentType::u16 ? 2 : 4;
  }
  [[nodiscard]] constexpr std::size_t pixel_bytes() const {
    return static_cast<std::size_t>(channels) * component_bytes();
  }
  friend bool operator==(const PixelFormat&, const PixelFormat&) = default;
};

/// In weft/metadata.h.
struct Metadata;
namespace detail {
struct CarriedMetadata;
}

/// Someone else's pixels, to be read. Row 0 is the top one.
struct ImageView {
  const void* pixels = nullptr;
  Size size{};
  PixelFormat format{};
  /// Bytes from one row to the next, a multiple of the component's size. 0 means tightly packed.
  std::size_t stride = 0;
  /// The ICC profile of its colours, if they are not sRGB's. Weft filters as if they were, and
  /// hands the profile on to warps' results and to files.
  std::span<const std::uint8_t> profile{};
  /// Internal: an Image's metadata, which goes with a view for as long as it keeps its size.
  const detail::CarriedMetadata* carried = nullptr;

  [[nodiscard]] std::size_t row_bytes() const {
    return stride != 0 ? stride : static_cast<std::size_t>(size.width) * format.pixel_bytes();
  }
  template <class T = std::uint8_t>
  [[nodiscard]] const T* row(int y) const {
    return reinterpret_cast<const T*>(static_cast<const std::byte*>(pixels) +
                                      static_cast<std::size_t>(y) * row_bytes());
  }
};

/// Someone else's pixels, to be written. The members mean what they do in ImageView.
struct ImageSpan {
  void* pixels = nullptr;
  Size size{};
  PixelFormat format{};
  std::size_t stride = 0;

  operator ImageView() const { return {pixels, size, format, stride}; }

  template <class T = std::uint8_t>
  [[nodiscard]] T* row(int y) const {
    return const_cast<T*>(ImageView(*this).row<T>(y));
  }
};

/// Owns tightly packed pixels. Copies are deep.
class Image {
 public:
  Image() = default;
  /// The pixels start with unspecified values.
  explicit Image(Size size, PixelFormat format = {});
  /// Copies the pixels.
  explicit Image(const ImageView& source);

  Image(const Image& other);
  Image(Image&& other) noexcept;
  Image& operator=(Image other) noexcept;
  ~Image() = default;

  [[nodiscard]] bool empty() const { return pixels_ == nullptr; }
  [[nodiscard]] Size size() const { return size_; }
  [[nodiscard]] int width() const { return size_.width; }
  [[nodiscard]] int height() const { return size_.height; }
  [[nodiscard]] PixelFormat format() const { return format_; }

  /// Says what the stored numbers mean, without changing them.
  void set_encoding(Encoding encoding) { format_.encoding = encoding; }

  /// See ImageView::profile.
  [[nodiscard]] std::span<const std::uint8_t> profile() const { return profile_; }
  void set_profile(std::span<const std::uint8_t> profile) {
    profile_ = std::vector(profile.begin(), profile.end());
  }

  [[nodiscard]] const Metadata& metadata() const;
  void set_metadata(Metadata metadata);

  operator ImageView() const {
    return {pixels_.get(), size_, format_, 0, profile_, carried_.get()};
  }
  [[nodiscard]] ImageSpan span() { return {pixels_.get(), size_, format_}; }

  template <class T = std::uint8_t>
  [[nodiscard]] const T* row(int y) const {
    return ImageView(*this).row<T>(y);
  }
  template <class T = std::uint8_t>
  [[nodiscard]] T* row(int y) {
    return span().row<T>(y);
  }

 private:
  Size size_;
  PixelFormat format_;
  std::shared_ptr<std::byte> pixels_;
  std::vector<std::uint8_t> profile_;
  std::shared_ptr<const detail::CarriedMetadata> carried_;
};

/// The same light in another format. Colour becomes grey by its red channel, and loses alpha by
/// being laid over black. No-data and bands describe stored values, so they stay only if those do.
Image convert(const ImageView& image, PixelFormat format);

/// The light that an sRGB value stands for, both from 0 to 1. Weft takes colours as linear light.
float srgb_to_linear(float encoded);
float linear_to_srgb(float light);

}  // namespace weft
