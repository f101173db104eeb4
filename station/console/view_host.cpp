#include "station/console/view_host.hpp"

#include <QCoreApplication>
#include <QPointer>
#include <QProcess>
#include <QThreadPool>

#include "station/core/error.hpp"
#include "station/core/text.hpp"

namespace calstation::console {

void ViewHost::in_background(std::function<std::function<void()>()> work) {
    QThreadPool::globalInstance()->start([this, alive = QPointer(lifetime_object()), work = std::move(work)] {
        std::function<void()> then;
        try {
            then = work();
        } catch (const std::exception& problem) {
            then = [this, text = std::string(problem.what())] { say(text); };
        }
        QMetaObject::invokeMethod(QCoreApplication::instance(), [alive, then] {
            if (alive) then();
        });
    });
}

std::string run_program(const Places& places, const std::vector<std::string>& words) {
    QStringList arguments = {"--db", QString::fromStdString(places.database)};
    if (!places.config.empty()) arguments << "--config" << QString::fromStdString(places.config);
    for (const auto& word : words) arguments << QString::fromStdString(word);
    QProcess process;
    process.start(QString::fromStdString(places.program), arguments);
    if (!process.waitForFinished(-1) || process.exitStatus() != QProcess::NormalExit ||
        process.exitCode() != 0)
        fail(Cause::store, "the report was not written: {}",
             trim(process.readAllStandardError().toStdString()));
    return process.readAllStandardOutput().toStdString();
}

}  // namespace calstation::console
