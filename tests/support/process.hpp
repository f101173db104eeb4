#pragma once

// Starts a program, and collects what it prints.

#include <filesystem>
#include <nlohmann/json.hpp>
#include <string>
#include <vector>

#include "station/core/files.hpp"

namespace calstation::test {

using Words = std::vector<std::string>;
Words operator+(Words first, const Words& second);

/// What a process left: its exit status and its output.
struct Ended {
    int status = 0;  ///< 128 + the signal, if one killed it
    std::string out;
    std::string err;
    long peak_kilobytes = 0;
    double processor_seconds = 0;

    nlohmann::json json() const;
    std::string all() const { return out + err; }
};

/// A child process, which is killed if it outlives this.
class Process {
public:
    /// Where and how a process is started.
    struct Options {
        std::filesystem::path folder = ".";
        Words environment;      ///< NAME=VALUE, besides ours
        std::string terminal;   ///< a pty for its input and its errors
        long largest_file = 0;  ///< bytes; 0 for no limit
    };

    Process(const Words& words, const Options& options);
    ~Process();
    Process(const Process&) = delete;
    Process& operator=(const Process&) = delete;

    /// Until the text has shown on either output; returns all of both.
    std::string await(const std::string& text) const;
    void signal(int number) const;
    Ended wait();
    int id() const { return id_; }

private:
    TemporaryFolder outputs_;
    int id_;
};

}  // namespace calstation::test
