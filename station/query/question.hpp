#pragma once

// Inside the queries: the SQL that chooses and groups runs. In every statement `r` is summary_runs.

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "station/query/answers.hpp"
#include "station/query/results.hpp"
#include "station/query/sql_source.hpp"

namespace calstation {

/// One statement in the making: its conditions, and the parameters that they name.
class RunQuestion {
public:
    /// About the runs that pass the filter, whatever its limit.
    RunQuestion(SqlSource& source, const RunFilter& filter);

    /// Returns its name in the statement.
    std::string parameter(SqlParameter value);
    void require(const std::string& condition);
    /// Only runs that judged their unit, and of those only these.
    void require(Attempts attempts);
    /// Only runs before or after this one, in the order of (time, run).
    void require_before(std::int64_t time, std::int64_t run);
    void require_after(std::int64_t time, std::int64_t run);

    /// "FROM ... WHERE ..." for the runs.
    std::string runs() const;
    /// The same, with each run's rows of a table that has `run` and `time`.
    std::string runs_with(const std::string& table, const std::string& alias) const;
    /// The first time that the filter takes in, if it has one.
    std::optional<std::int64_t> since() const { return first_; }
    bool is_sqlite() const { return source_.dialect() == SqlSource::Dialect::sqlite; }

    void ask(const std::string& sql, const std::function<void(const SqlCells&)>& each) const;

private:
    std::string within_times(const std::string& alias) const;

    SqlSource& source_;
    std::vector<SqlParameter> parameters_;
    std::string conditions_;
    std::optional<std::int64_t> first_, last_;
};

/// The fields that an answer is grouped by. Each list is empty, or has a comma before each item.
class Grouping {
public:
    explicit Grouping(std::vector<RunField> fields) : fields_(std::move(fields)) {}

    /// Their values in `r`, under the names of `names`.
    std::string columns() const;
    std::string names() const;
    /// From the cells that `columns` gave.
    std::vector<std::string> keys(const SqlCells& cells, int first) const;

private:
    std::vector<RunField> fields_;
};

/// The condition that `v`, which is summary_values, is of the chosen measurements.
std::string chosen_values(SqlSource& source, RunQuestion& question, const MeasurementChoice& choice);

/// The columns of `t`, which is summary_tests, that `population_in` reads.
constexpr const char* population_columns =
    "t.test, t.procedure, t.step, t.name, t.part, t.unit, t.min, t.max, t.equals";
constexpr int population_column_count = 9;
/// From the first cells.
ValuePopulation population_in(const SqlCells& cells);

std::optional<double> real_or_none(const SqlCells& cells, int column);
std::size_t count_in(const SqlCells& cells, int column);
/// A cell of the column `time` as a stored time; empty for NULL.
std::string started_in(const SqlCells& cells, int column);
/// " LIMIT n", unless it is negative.
std::string limit_clause(long limit);

}  // namespace calstation
