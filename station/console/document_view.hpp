#pragma once

// Shows reports and plots inside the console.

#include <QTextBrowser>
#include <optional>

#include "reports/document.hpp"

namespace calstation::console {

/// A report or a study, on the screen.
class DocumentView final : public QTextBrowser {
public:
    void present(const report::Document& shown);

private:
    void resizeEvent(QResizeEvent* event) override;
    void lay_out(const report::Document& shown);
    QString html_of_picture(const QImage& picture);
    int chart_width() const;

    std::optional<report::Document> with_charts_;  ///< kept to draw them again at another width
    int drawn_width_ = 0;
    int drawn_revision_ = 0;  ///< another means that other text has been set since
    int pictures_ = 0;
};

/// Draws the plot on white, as large as fits in `room`.
QImage picture_of(const Plot& plot, QSize room);

}  // namespace calstation::console
