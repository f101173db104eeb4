#pragma once

#include <QTextBrowser>

#include "reports/document.hpp"

namespace calstation::console {

/// A report or a study, on the screen.
class DocumentView final : public QTextBrowser {
public:
    void present(const report::Document& shown);
};

/// On white, as large as fits.
QImage picture_of(const Plot& plot, QSize room);

}  // namespace calstation::console
