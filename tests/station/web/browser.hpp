#pragma once

// Headless Chromium, driven through chromedriver over loopback by the WebDriver protocol.

#include <arpa/inet.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <nlohmann/json.hpp>
#include <string>
#include <vector>

#include "station/core/child_process.hpp"
#include "station/core/clock.hpp"
#include "tests/support/sandbox.hpp"

namespace calstation::test {

/// One window. The driver and the browser end with it.
class Browser {
public:
    Browser()
        : driver_(
              {.words = {"chromedriver", "--port=0"}, .environment = {"TMPDIR=" + folder_.path().string()}}),
          port_(await_port()) {
        json flags = {"--headless",
                      "--disable-gpu",
                      "--disable-quic",
                      "--no-first-run",
                      "--disable-background-networking",
                      "--disable-component-update",
                      "--disable-sync",
                      "--disable-features=MediaRouter",
                      "--no-proxy-server",
                      "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
                      "--user-data-dir=" + (folder_.path() / "profile").string()};
        if (geteuid() == 0) flags.push_back("--no-sandbox");  // without it, Chromium refuses to be root
        const json wanted = {{"goog:chromeOptions", {{"binary", find_program("chromium")}, {"args", flags}}},
                             {"goog:loggingPrefs", {{"browser", "ALL"}, {"performance", "ALL"}}}};
        session_ =
            "/" + command("", {{"capabilities", {{"alwaysMatch", wanted}}}})["sessionId"].get<std::string>();
    }

    void open(const std::string& url) { command("/url", {{"url", url}}); }
    /// The value of an expression in JavaScript. The driver may run one though the page may not.
    json evaluate(const std::string& expression) {
        return command("/execute/sync", {{"script", "return " + expression}, {"args", json::array()}});
    }
    std::string text(const std::string& selector = "body") {
        return evaluate(fmt::format("document.querySelector({}).innerText", json(selector).dump()));
    }
    std::string url() { return evaluate("location.href"); }

    /// Clicks the first element at that XPath.
    void click(const std::string& path) { command(element(path) + "/click"); }
    /// The same, and waits for the page that it leads to.
    void follow(const std::string& path) {
        evaluate("window.isLeft = true");
        click(path);
        await_next_page();
    }
    /// Types into a field and presses Enter, as a scanner does.
    void submit(const std::string& path, const std::string& keys) {
        evaluate("window.isLeft = true");
        command(element(path) + "/value", {{"text", keys + "\uE007"}});
        await_next_page();
    }
    void await_next_page() {
        const double deadline = wall_seconds() + 120;
        while (evaluate("!window.isLeft && document.readyState == 'complete'") != true) {
            if (wall_seconds() > deadline) throw std::runtime_error("no page came after " + url());
            driver_.wait(0.02);
        }
    }

    /// A window cannot be made as narrow as a phone, so the screen is emulated.
    void use_screen(int width, int height) {
        command("/goog/cdp/execute",
                {{"cmd", "Emulation.setDeviceMetricsOverride"},
                 {"params",
                  {{"width", width}, {"height", height}, {"deviceScaleFactor", 1}, {"mobile", false}}}});
    }

    /// The addresses that pages served from `origin` have asked for since the last call.
    std::vector<std::string> requests_of(const std::string& origin) {
        std::vector<std::string> urls;
        for (const auto& entry : command("/se/log", {{"type", "performance"}})) {
            const auto event = json::parse(entry["message"].get<std::string>())["message"];
            if (event["method"] != "Network.requestWillBeSent") continue;
            if (event["params"]["documentURL"].get<std::string>().starts_with(origin))
                urls.push_back(event["params"]["request"]["url"]);
        }
        return urls;
    }
    /// What its console has shown since the last call, such as a request that a page's policy stopped.
    json complaints() { return command("/se/log", {{"type", "browser"}}); }

private:
    int await_port() {
        const std::string words = "started successfully on port ";
        for (const double deadline = wall_seconds() + 120;
             wall_seconds() < deadline && !driver_.wait(0.02);) {
            const auto output = driver_.output();
            const auto place = output.find(words);
            if (place != std::string::npos && output.find('\n', place) != std::string::npos)
                return std::stoi(output.substr(place + words.size()));
        }
        throw std::runtime_error("chromedriver did not start: " + driver_.output());
    }

    std::string element(const std::string& path) {
        return "/element/" +
               command("/element", {{"using", "xpath"}, {"value", path}}).front().get<std::string>();
    }

    /// The driver keeps a connection open, so its answer ends where the JSON does.
    json command(const std::string& path, const json& parameters = json::object()) const {
        const Descriptor socket(::socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0));
        const sockaddr_in address{
            AF_INET, htons(static_cast<std::uint16_t>(port_)), {htonl(INADDR_LOOPBACK)}};
        const auto body = parameters.dump();
        const auto request =
            fmt::format("POST /session{}{} HTTP/1.1\r\nHost: 127.0.0.1\r\nContent-Length: {}\r\n\r\n{}",
                        session_, path, body.size(), body);
        if (connect(socket.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address) != 0 ||
            send(socket.get(), request.data(), request.size(), MSG_NOSIGNAL) != std::ssize(request))
            throw std::runtime_error("chromedriver cannot be reached");
        std::string answer;
        std::array<char, 65536> bytes{};
        for (long size = 0; (size = recv(socket.get(), bytes.data(), bytes.size(), 0)) > 0;) {
            answer.append(bytes.data(), static_cast<std::size_t>(size));
            const auto start = answer.find("\r\n\r\n");
            if (start == std::string::npos || !answer.ends_with('}')) continue;
            const auto parsed = json::parse(answer.substr(start), nullptr, false);
            if (parsed.is_discarded()) continue;
            if (answer.starts_with("HTTP/1.1 200")) return parsed["value"];
            break;
        }
        throw std::runtime_error(fmt::format("{} {}: {}", path, body, answer.substr(0, 600)));
    }

    TemporaryFolder folder_;
    ChildProcess driver_;
    int port_;
    std::string session_;
};

}  // namespace calstation::test
