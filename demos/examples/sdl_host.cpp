// Draws straight into an SDL2 surface: sdl_host MODEL [FRAMES]

#include <SDL.h>
#include <weft/io.h>
#include <weft/weft.h>

#include <iostream>

int main(int argc, char** argv) try {
  if (argc < 2) throw weft::Error("usage: sdl_host MODEL [FRAMES]");
  const weft::Scene scene = weft::load_scene(argv[1]);
  const weft::Camera camera = weft::Camera::framing(scene);
  const int frames = argc > 2 ? std::stoi(argv[2]) : INT32_MAX;
  SDL_Window* window = SDL_CreateWindow("Weft", SDL_WINDOWPOS_CENTERED, SDL_WINDOWPOS_CENTERED, 960,
                                        540, SDL_WINDOW_RESIZABLE);
  if (window == nullptr) throw weft::Error(SDL_GetError());

  weft::Renderer renderer;
  for (int frame = 0; frame < frames && SDL_QuitRequested() == SDL_FALSE; ++frame) {
    const SDL_Surface* surface = SDL_GetWindowSurface(window);
    if (surface == nullptr || surface->format->BytesPerPixel != 4)
      throw weft::Error("the window has no 32-bit surface");
    const weft::ImageSpan pixels{surface->pixels,
                                 {surface->w, surface->h},
                                 {.bgr = surface->format->Bmask == 0xFF},
                                 static_cast<std::size_t>(surface->pitch)};
    renderer.render_into(pixels, scene, camera.orbited(0.03 * SDL_GetTicks()));
    SDL_UpdateWindowSurface(window);
    SDL_FlushEvents(SDL_QUIT + 1, SDL_LASTEVENT);
  }
  SDL_Quit();
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
