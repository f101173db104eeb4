#pragma once

// Who may read the pages: by the name under which the server was reached, and by a token.

#include <string>
#include <string_view>
#include <vector>

namespace calstation::web {

/// The checks that a request must pass before any page is made for it.
class Access {
public:
    /// `hosts` are allowed besides the names of loopback. With an empty `token`, none is asked for.
    Access(const std::vector<std::string>& hosts, const std::string& token);

    /// A web site can point a name of its own at 127.0.0.1, and a browser then lets it read the answers. Only
    /// the Host header gives that away. `local_address` is the one at which the request arrived.
    bool allows_host(std::string_view header, const std::string& local_address) const;
    /// The token may be that of the scheme Bearer, or the password of the scheme Basic, with any user.
    bool allows_authorization(std::string_view header) const;

private:
    std::vector<std::string> hosts_ = {"localhost", "127.0.0.1", "[::1]"};
    std::string token_digest_;
};

/// The token without the space around it. An error names its `source`, and never shows the token.
std::string checked_token(std::string_view text, const std::string& source);

}  // namespace calstation::web
