#include "viewer/window.h"

#include <backends/imgui_impl_sdl.h>
#include <imgui.h>

#include <algorithm>

#include "weft/error.h"

namespace weft::viewer {

Window::Window(Size size, float panel_scale) {
  // Left to itself, SDL would fall back on a driver that shows nothing, and wait there for ever.
  const bool chosen = SDL_getenv("SDL_VIDEODRIVER") != nullptr;
#ifdef __linux__
  if (!chosen)
    SDL_SetHint(SDL_HINT_VIDEODRIVER,
                SDL_getenv("WAYLAND_DISPLAY") != nullptr ? "x11,wayland" : "x11");
#endif
  if (SDL_Init(SDL_INIT_VIDEO) != 0)
    throw Error(
        "there is no display to open a window on; `weft render` draws to a file without one");
  if (std::string_view(SDL_GetCurrentVideoDriver()) == "x11")
    SDL_SetHint(SDL_HINT_FRAMEBUFFER_ACCELERATION, "0");
  window_ = SDL_CreateWindow("Weft", SDL_WINDOWPOS_CENTERED, SDL_WINDOWPOS_CENTERED, size.width,
                             size.height, SDL_WINDOW_RESIZABLE | SDL_WINDOW_ALLOW_HIGHDPI);
  if (window_ == nullptr)
    throw Error(std::string("the window cannot be opened: ") + SDL_GetError());

  SDL_DisplayMode mode{};
  SDL_GetDesktopDisplayMode(0, &mode);
  const float scale = panel_scale > 0 ? panel_scale : mode.h > 1600 && density() == 1 ? 2 : 1;
  ImGui::CreateContext();
  ImGuiIO& io = ImGui::GetIO();
  io.IniFilename = nullptr;
  ImFontConfig font;
  font.SizePixels = 13 * scale * density();
  font.OversampleH = 1;
  font.PixelSnapH = true;
  io.Fonts->AddFontDefault(&font);
  io.FontGlobalScale = 1 / density();
  ImGuiStyle& style = ImGui::GetStyle();
  style.WindowRounding = 5;
  style.FrameRounding = 3;
  style.ScaleAllSizes(scale);
  ImGui_ImplSDL2_InitForSDLRenderer(window_);
}

Window::~Window() {
  ImGui_ImplSDL2_Shutdown();
  ImGui::DestroyContext();
  SDL_DestroyWindow(window_);
  SDL_Quit();
}

Size Window::size() const {
  Size size;
  SDL_GetWindowSizeInPixels(window_, &size.width, &size.height);
  return {std::max(size.width, 1), std::max(size.height, 1)};
}

float Window::density() const {
  int width = 1;
  SDL_GetWindowSize(window_, &width, nullptr);
  return static_cast<float>(size().width) / static_cast<float>(std::max(width, 1));
}

void Window::set_title(const std::string& title) {
  SDL_SetWindowTitle(window_, title.c_str());
}

void Window::show(const ImageView& picture) {
  SDL_Surface* surface = SDL_GetWindowSurface(window_);
  if (surface == nullptr)
    throw Error(std::string("the window cannot be drawn in: ") + SDL_GetError());
  SDL_ConvertPixels(std::min(picture.size.width, surface->w),
                    std::min(picture.size.height, surface->h), SDL_PIXELFORMAT_RGB888,
                    picture.pixels, static_cast<int>(picture.row_bytes()), surface->format->format,
                    surface->pixels, surface->pitch);
  SDL_UpdateWindowSurface(window_);
}

}  // namespace weft::viewer
