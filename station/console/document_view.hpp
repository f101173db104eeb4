#pragma once

// Shows reports and plots inside the console.

#include <QTextBrowser>

#include "reports/document.hpp"

namespace calstation::console {

/// A report or a study, on the screen.
class DocumentView final : public QTextBrowser {
public:
    void present(const report::Document& shown);
};

/// Draws the plot on white, as large as fits in `room`.
QImage picture_of(const Plot& plot, QSize room);

}  // namespace calstation::console
