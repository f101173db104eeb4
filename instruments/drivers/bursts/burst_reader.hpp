#pragma once

#include <map>
#include <set>

#include "instruments/drivers/bursts/burst_values.hpp"
#include "instruments/links/link.hpp"

namespace calstation {

class Error;
class Scpi;

/// Takes many samples from a SCPI instrument by the first of its ways that works, or else one at a time.
///
/// An instrument that is answering a query hears nothing else, not even its safe state. So a burst is as long
/// as the memory only if the instrument listens meanwhile; otherwise it is cut to a few seconds.
class BurstReader {
public:
    /// The samples that are wanted.
    struct Request {
        std::size_t count;
        std::function<double()> read_one;
        double timeout;  ///< of `read_one`
        /// The most seconds that a sample takes. If that is needed and not known, the first one is timed.
        std::optional<double> pace;
        SampleParser parse;
        /// Gives the value of a binary sample.
        std::function<double(double)> convert = [](double raw) { return raw; };
        std::string reading;  ///< its name in the definition
        int channel = 1;
    };

    /// Exactly as many as were wanted.
    struct Samples {
        std::vector<double> values;
        double resolution = 0;  ///< of single precision, if they came in that
    };

    /// `serial` is how the port is set, if the link is one. `scpi` outlives this.
    BurstReader(Scpi& scpi, const SerialSettings& serial, const std::vector<BurstWay>& ways);

    Samples read(const Request& request);
    /// Call it before a single reading. After a burst that was cut off, it confirms what was restored blind.
    void finish_restoring();
    /// Undoes a burst that its last user has left set up. A way whose commands it refuses is given up.
    void undo_leftovers();
    /// What ends a burst that may be under way, and then `safe_messages`.
    std::vector<std::string> with_aborts(const std::vector<std::string>& safe_messages) const;

private:
    /// What this instrument has made of a way.
    enum class Standing { untried, works, given_up };

    /// A way, with its standing.
    struct KnownWay : BurstWay {
        Standing standing = Standing::untried;
        std::set<std::string> agreed;               ///< readings whose last burst agreed with a single one
        std::map<std::string, int> contradictions;  ///< in a row, by reading
    };

    bool can_use(const KnownWay& way, const Request& request) const;
    /// Adds as many of the missing samples as that way gives.
    void read_by(KnownWay& way, const Request& request, Samples& samples);
    /// The most seconds for which each sample keeps it from listening. It may add a first sample.
    double deaf_time_of_sample(const KnownWay& way, const Request& request, Samples& samples);
    /// `single` is a reading that was just taken, if the first burst is to be compared with one.
    void take_bursts(KnownWay& way, const Request& request, double deaf_time, std::optional<double> single,
                     Samples& samples);
    /// Compares the last `count` samples with `single`, and takes them out if they contradict it.
    bool keep_if_agreed(KnownWay& way, const Request& request, double single, std::size_t count,
                        Samples& samples);
    /// Gives the reply to the query of a burst, and notes any overload in it, even if it fails.
    std::string fetch(const KnownWay& way, const Request& request, std::size_t count, double timeout);
    void take_burst(const KnownWay& way, const Request& request, std::size_t count, double timeout,
                    Samples& samples);
    /// Returns when so little is left that the query can wait for it.
    void follow_progress(const KnownWay& way, const Request& request, std::size_t count);
    void add_block(const KnownWay& way, const Request& request, std::size_t count, const std::string& bytes,
                   Samples& samples) const;
    void confirm_mode() const;
    /// Ends the burst and restores the instrument, with no wait for either.
    void break_off(const KnownWay& way);
    /// Gets back in step after `error`, and returns its cause in words. Throws it if that cannot be done.
    std::string recover_from(const Error& error, const KnownWay& way);
    double seconds_on_wire(std::size_t bytes) const;

    Scpi& scpi_;
    SerialSettings serial_;
    std::vector<KnownWay> ways_;
    bool is_fetching_ = false;
    std::optional<double> overload_;  ///< that the reply to this burst has held
    KnownWay* unrestored_ = nullptr;  ///< whose `restore` has yet to be confirmed
};

}  // namespace calstation
