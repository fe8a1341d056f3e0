#pragma once

// Subcommands and their flags, over CLI11, whose large header is then compiled only once.

#include <functional>
#include <map>
#include <memory>
#include <set>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

namespace CLI {
class App;
}

namespace weft::cli {

/// The command line is wrong, whatever the files hold: exit status 2.
class UsageError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Where a subcommand declares its flags.
class Flags {
 public:
  /// May throw UsageError, which is then reported with the flag's name.
  using Reader = std::function<void(const std::string&)>;

  explicit Flags(CLI::App& app) : app_(app) {}

  /// The heading in --help for the flags that follow.
  void section(const std::string& heading) { section_ = heading; }

  /// Later declarations of these options are ignored.
  void leave_out(std::set<std::string> names) { left_out_ = std::move(names); }

  /// An option that is declared twice goes to both readers.
  void option(const std::string& names, const std::string& value, const std::string& help,
              const Reader& read);
  /// Reads the value with `parse`, into `to`.
  template <class T, class Parse>
  void option(const std::string& names, const std::string& value, const std::string& help, T& to,
              Parse parse) {
    option(names, value, help, [&to, parse](const std::string& text) { to = parse(text); });
  }
  void text(const std::string& names, const std::string& value, const std::string& help,
            std::string& to);
  /// An option that may be given many times.
  void repeated(const std::string& names, const std::string& value, const std::string& help,
                const Reader& read);
  void toggle(const std::string& names, const std::string& help, bool& to, bool value = true);
  void positional(const std::string& name, const std::string& help, std::string& to);
  void positionals(const std::string& name, const std::string& help, std::vector<std::string>& to);
  void require(const std::string& name);

 private:
  CLI::App& app_;
  std::string section_ = "Options";
  std::set<std::string> left_out_;
  std::map<std::string, std::shared_ptr<std::vector<Reader>>> readers_;
};

class Command {
 public:
  virtual ~Command() = default;
  virtual void declare(Flags& flags) = 0;
  /// Returns the exit status.
  virtual int run() = 0;
};

struct Subcommand {
  std::string name;
  std::string summary;
  /// Null for one that is only listed here.
  std::unique_ptr<Command> (*make)();
};

struct Program {
  std::string name;
  std::string summary;
  std::string version;
  std::vector<Subcommand> subcommands;
};

/// Runs the subcommand that the arguments name. Errors become one line on stderr, and the status.
int run_program(const Program& program, std::span<char* const> arguments);

/// Parses flags that come from somewhere else than the command line.
void parse_flags(const std::string& line, const std::function<void(Flags&)>& declare);

/// Runs `work`, and returns whether it ended well. What it throws is printed, but for UsageError.
bool report_errors(const std::function<void()>& work);

void print_error(const std::string& message);
void print_warning(const std::string& message);

}  // namespace weft::cli
