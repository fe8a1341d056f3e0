// The differences between a photograph's pixels seldom repeat, so looking for repeats saves only
// about a tenth of the bytes, and takes five times as long as coding them one by one. Such data
// becomes one block of literals (RFC 1951, section 3.2.7). zlib's own coder of literals is several
// times slower.

#include "io/huffman.h"

#include <numeric>
#include <queue>

#include "core/memory.h"
#include "io/deflate.h"

namespace weft::detail {
namespace {

constexpr int kEndOfBlock = 256;
/// Four codes then fit in a word, with the bits that are left from the last.
constexpr int kLongestCode = 14;
using PerSymbol = std::array<std::uint32_t, kEndOfBlock + 1>;

/// In one run of 64 bytes out of every 7, which is enough to choose codes by.
PerSymbol sampled_counts(ByteSpan plain) {
  PerSymbol counts{};
  for (std::size_t first = 0; first + 64 <= plain.size(); first += std::size_t{7} * 64) {
    for (const std::uint8_t byte : plain.subspan(first, 64)) ++counts[byte];
  }
  return counts;
}

/// By Huffman's method. Counts are raised to `least`, and further if a code is then too long.
PerSymbol code_lengths(const PerSymbol& counts, std::uint32_t least) {
  using Node = std::pair<std::uint32_t, int>;
  std::priority_queue<Node, std::vector<Node>, std::greater<>> rarest;
  int nodes = 0;
  for (const std::uint32_t count : counts) rarest.emplace(std::max(count, least), nodes++);
  std::array<int, 2 * kEndOfBlock + 1> parents{};
  for (; rarest.size() > 1; ++nodes) {
    std::uint32_t sum = 0;
    for (int k = 0; k < 2; ++k, rarest.pop()) {
      sum += rarest.top().first;
      parents[rarest.top().second] = nodes;
    }
    rarest.emplace(sum, nodes);
  }
  std::array<std::uint32_t, parents.size()> depths{};
  for (int node = nodes - 2; node >= 0; --node) depths[node] = depths[parents[node]] + 1;
  if (std::ranges::max(depths) > kLongestCode) return code_lengths(counts, 2 * least);
  PerSymbol lengths;
  std::copy_n(depths.begin(), lengths.size(), lengths.begin());
  return lengths;
}

/// Codes are written from their highest bit, but all else from the lowest.
std::uint32_t reversed(std::uint32_t code, std::uint32_t length) {
  std::uint32_t turned = 0;
  for (; length > 0; --length, code >>= 1) turned = turned << 1 | (code & 1);
  return turned;
}

PerSymbol canonical_codes(const PerSymbol& lengths) {
  PerSymbol codes{};
  for (std::uint32_t length = 1, next = 0; length <= kLongestCode; ++length, next <<= 1) {
    for (std::size_t symbol = 0; symbol < codes.size(); ++symbol) {
      if (lengths[symbol] == length) codes[symbol] = reversed(next++, length);
    }
  }
  return codes;
}

struct BitWriter {
  /// Up to 56 bits. It writes a whole word, so there must be room for one.
  void put(std::uint64_t value, std::uint32_t length) {
    bits |= value << count;
    count += length;
    std::memcpy(at, &bits, sizeof bits);
    at += count / 8;
    bits >>= count / 8 * 8;
    count %= 8;
  }

  std::uint8_t* at;
  std::uint64_t bits = 0;
  std::uint32_t count = 0;
};

/// Returns the end of what it wrote.
std::uint8_t* write_literals(ByteSpan plain, const PerSymbol& lengths, std::uint8_t* to) {
  BitWriter out{to};
  out.put(0x0178, 16);    // zlib's header.
  out.put(0b101, 3);      // The last block, with codes of its own:
  out.put(15 << 10, 14);  // 257 for literals, 1 for distances, and 19 for their lengths.
  // Of those, the three for runs are not used, and the rest take four bits each.
  for (int k = 0; k < 19; ++k) out.put(k < 3 ? 0 : 4, 3);
  for (const std::uint32_t length : lengths) out.put(reversed(length, 4), 4);
  out.put(reversed(1, 4), 4);

  const PerSymbol codes = canonical_codes(lengths);
  std::size_t i = 0;
  for (; i + 4 <= plain.size(); i += 4) {
    const auto pair = [&](int a, int b) {
      return std::pair(std::uint64_t{codes[a] | codes[b] << lengths[a]}, lengths[a] + lengths[b]);
    };
    const auto first = pair(plain[i], plain[i + 1]);
    const auto second = pair(plain[i + 2], plain[i + 3]);
    out.put(first.first | second.first << first.second, first.second + second.second);
  }
  for (; i < plain.size(); ++i) out.put(codes[plain[i]], lengths[plain[i]]);
  out.put(codes[kEndOfBlock], lengths[kEndOfBlock]);
  out.put(0, (8 - out.count) % 8);
  const std::uint32_t check = adler_checksum(plain);
  for (int shift = 24; shift >= 0; shift -= 8) out.put(check >> shift & 255, 8);
  return out.at;
}

}  // namespace

std::optional<Bytes> huffman_coded(ByteSpan plain) {
  const PerSymbol counts = sampled_counts(plain);
  const std::uint32_t total = std::accumulate(counts.begin(), counts.end(), 0U);
  if (std::endian::native != std::endian::little || 3 * std::ranges::max(counts) >= total)
    return {};
  const auto room = allocate_pixels(2 * plain.size() + 1024);
  auto* start = reinterpret_cast<std::uint8_t*>(room.get());
  std::uint8_t* end =
      write_literals(plain, code_lengths(counts, 1 + (total >> kLongestCode)), start);
  if (end - start >= std::ssize(plain)) return {};
  return Bytes(start, end);
}

}  // namespace weft::detail
