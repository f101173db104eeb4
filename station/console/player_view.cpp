#include <QDoubleSpinBox>
#include <QFileDialog>
#include <QGridLayout>
#include <QProgressBar>

#include "firmware/tester/protocol.hpp"
#include "station/app/playing.hpp"
#include "station/console/strip_chart.hpp"
#include "station/console/views.hpp"
#include "station/console/widgets.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"

namespace calstation::console {

namespace {

QDoubleSpinBox* spinner(const char* name, double most, double value, const char* suffix, int decimals = 0) {
    auto* box = named<QDoubleSpinBox>(name);
    box->setDecimals(decimals);
    box->setRange(0, most);
    box->setSingleStep(decimals > 0 ? 0.05 : 100);
    box->setValue(value);
    box->setSuffix(suffix);
    box->setKeyboardTracking(false);
    return box;
}

/// The Player tab: plays generators or a recording through the tester, and shows the signal as it goes.
class PlayerView final : public QWidget {
public:
    explicit PlayerView(ViewHost& host) : host_(host) {
        auto* grid = new QGridLayout(setup_);
        grid->setContentsMargins({});
        for (int index = 0; auto& each : generators_) {
            each = {new QComboBox, spinner("amplitude", 5000, 2000, " peak"),
                    spinner("offset", 10000, 5000, " offset"), spinner("frequency", 10, 0.25, " Hz", 3)};
            each.shape->addItem("off");
            for (const auto& shape : generator_shapes()) each.shape->addItem(qt(shape));
            each.shape->setCurrentText("sine");
            grid->addWidget(new QLabel(chart::channels[index].data()), index / 2, index % 2 * 5);
            for (int column = 1; QWidget * widget : std::initializer_list<QWidget*>{
                                     each.shape, each.amplitude, each.offset, each.frequency})
                grid->addWidget(widget, index / 2, index % 2 * 5 + column++);
            ++index;
        }
        file_->setPlaceholderText("A recording; leave it empty to use the generators above");
        file_->setText(host.saved_choices().value("recording").toString());
        map_->setPlaceholderText("cardio=PLETH");
        rate_->setSpecialValueText("as in the file");
        grid->addLayout(row({{seconds_, "&Duration"},
                             {file_, "F&ile", 3},
                             {button("browse_file", "Browse…",
                                     [this] {
                                         file_->setText(QFileDialog::getOpenFileName(this));
                                         load();
                                     })},
                             {map_, "&Map", 1},
                             {rate_, "Rat&e"}}),
                        2, 0, 1, 10);
        for (auto* box : setup_->findChildren<QComboBox*>())
            connect(box, &QComboBox::currentTextChanged, this, [this] { load(); });
        for (auto* box : setup_->findChildren<QDoubleSpinBox*>())
            connect(box, &QDoubleSpinBox::valueChanged, this, [this] { load(); });
        for (auto* field : {file_, map_})
            connect(field, &QLineEdit::editingFinished, this, [this, field] {
                if (field->isModified()) load();
                field->setModified(false);
            });
        buffer_->setRange(0, wire::tester::ring_size);
        buffer_->setFormat("%v of %m samples");
        buffer_->setValue(0);
        recent_->setObjectName("recent");
        auto* layout = new QVBoxLayout(this);
        layout->addWidget(setup_);
        layout->addLayout(row(
            {{play_}, {pause_}, {rewind_}, {position_, nullptr, 2}, {buffer_, "Buffer", 1}, {underruns_}}));
        layout->addLayout(row({{new QLabel("The whole waveform"), nullptr, 1},
                               {new QLabel("The last 500 samples"), nullptr, 1}}));
        layout->addLayout(row({{whole_, nullptr, 1}, {recent_, nullptr, 1}}), 1);
        underruns_->setWordWrap(false);
        set_playing(false);
    }

private:
    /// The widgets that set up one channel's generator.
    struct Controls {
        QComboBox* shape;
        QDoubleSpinBox* amplitude;
        QDoubleSpinBox* offset;
        QDoubleSpinBox* frequency;
    };

    void showEvent(QShowEvent* /*event*/) override {
        if (loads_ == 0) load();
    }

    std::string generated() const {
        std::vector<std::string> parts;
        for (std::size_t index = 0; index < generators_.size(); ++index) {
            const auto& each = generators_[index];
            const auto shape = each.shape->currentText().toStdString();
            const bool is_periodic = shape == "sine" || shape == "square" || shape == "triangle";
            each.frequency->setEnabled(is_periodic);
            if (shape == "off") continue;
            parts.push_back(fmt::format("{}={}", chart::channels[index], shape));
            if (shape != "sweep")
                parts.back() +=
                    fmt::format(":amplitude={},offset={}", each.amplitude->value(), each.offset->value());
            if (is_periodic) parts.back() += fmt::format(",frequency={}", each.frequency->value());
        }
        return join(parts, ";");
    }

    void load() {
        const bool is_file = !file_->text().isEmpty();
        const auto source = is_file ? QFileInfo(file_->text()).absoluteFilePath().toStdString() : generated();
        host_.saved_choices().setValue("recording", file_->text());
        signal_.reset();
        set_playing(false);
        host_.in_background([=, this, number = ++loads_, seconds = seconds_->value(), rate = rate_->value(),
                             map = map_->text().toStdString()] {
            if (source.empty()) fail(Cause::input, "Every channel is off.");
            auto opened = open_source(source, {.seconds = is_file ? std::nullopt : std::optional(seconds),
                                               .rescale = is_file,
                                               .file = {.rate = rate > 0 ? std::optional(rate) : std::nullopt,
                                                        .names = parse_channel_map(map)}});
            return [=, this, signal = std::make_shared<const Recording>(std::move(opened.signal)),
                    remarks = join(opened.remarks, " ")] {
                if (number != loads_) return;
                whole_->show_whole(*(signal_ = signal));
                move_to(0);
                set_playing(false);
                host_.say(remarks);
            };
        });
    }

    void set_playing(bool playing) {
        setup_->setEnabled(!playing);
        play_->setEnabled(!playing && signal_);
        pause_->setEnabled(playing);
        rewind_->setEnabled(signal_ != nullptr);
    }

    void move_to(std::size_t sample) {
        if (const auto second = [](std::size_t at) { return at / 60; };
            sample == 0 || second(sample) != second(at_))
            whole_->mark(static_cast<double>(sample) / chart::rate);
        at_ = sample;
        recent_->show_recent(*signal_, at_);
        position_->setText(qt(format_duration(static_cast<double>(at_) / chart::rate) + " of " +
                              format_duration(signal_->duration())));
    }

    /// A pause leaves the bench safe, so playing on is a new playback of what is left.
    void play() {
        const auto work = [signal = signal_, first = at_, fixture = host_.fixture(),
                           places = host_.places()](BenchJob& job) {
            auto rest = *signal;
            for (auto& each : rest.channels)
                each.values.erase(each.values.begin(), each.values.begin() + static_cast<long>(first));
            LoadedBench bench({.fixture = fixture, .program = places.program, .configuration = places.config},
                              {{"tester", "tester"}});
            play_signal(rest, bench.header(), job.services(bench));
        };
        if (host_.fixture().empty()) return host_.say("Choose the fixture first.");
        if (!host_.start(
                work, [this, first = at_](const BenchJob::Updates& updates) { follow(updates, first); },
                !host_.saved_choices().value("unpaced").toBool()))
            return;
        is_paused_ = false;
        set_playing(true);
        pause_->setFocus();
    }

    void follow(const BenchJob::Updates& updates, std::size_t first) {
        if (const auto& playback = updates.playback) {
            move_to(first + playback->played);
            buffer_->setValue(static_cast<int>(playback->buffered));
            underruns_->setText(QString("Underruns: %1").arg(playback->underruns));
        }
        if (!updates.has_ended) return;
        if (!is_paused_ || at_ >= signal_->size()) move_to(0);
        buffer_->setValue(0);
        set_playing(false);
        play_->setFocus();
    }

    void halt(bool pause) {
        is_paused_ = pause;
        const bool is_playing = pause_->isEnabled();
        if (is_playing) {
            host_.stop(pause ? "paused" : "stopped");
        } else {
            move_to(0);
        }
    }

    ViewHost& host_;
    QWidget* setup_ = new QWidget;
    std::array<Controls, chart::channels.size()> generators_{};
    QDoubleSpinBox* seconds_ = spinner("seconds", 86400, 60, " s");
    QLineEdit* file_ = named<QLineEdit>("file");
    QLineEdit* map_ = named<QLineEdit>("map");
    QDoubleSpinBox* rate_ = spinner("rate", 1e6, 0, " Hz");
    QPushButton* play_ = button("play", "▶ &Play", [this] { play(); });
    QPushButton* pause_ = button("pause", "Pa&use", [this] { halt(true); });
    QPushButton* rewind_ = button("rewind", "&Stop", [this] { halt(false); });
    QLabel* position_ = plain_label("position");
    QProgressBar* buffer_ = named<QProgressBar>("buffer");
    QLabel* underruns_ = plain_label("underruns");
    StripChart* whole_ = new StripChart;
    StripChart* recent_ = new StripChart;
    std::shared_ptr<const Recording> signal_;
    std::size_t at_ = 0;
    int loads_ = 0;
    bool is_paused_ = false;
};

}  // namespace

QWidget* make_player_view(ViewHost& host) {
    return new PlayerView(host);
}

}  // namespace calstation::console
