#include "station/formats/dcc_reader.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>
#include <utility>

#include "station/core/dsi_units.hpp"
#include "station/core/error.hpp"
#include "station/core/identifiers.hpp"
#include "station/core/text.hpp"
#include "station/core/unit_table.hpp"
#include "station/core/units.hpp"
#include "station/formats/dcc/dcc_column.hpp"
#include "station/formats/dcc/dcc_node.hpp"
#include "station/formats/dcc/dcc_table.hpp"

namespace calstation {
namespace {

/// Our own certificates have these words where the schema demands a text and the run had none.
std::string unless_unstated(const std::string& text) {
    return text == "not stated" ? "" : text;
}

/// A date of XML may end in a time zone.
std::string dcc_date(const DccNode& node) {
    auto date = node.value().substr(0, 10);
    if (node.exists() && !is_date(date)) fail(Cause::input, "line {}: '{}' is not a date", node.line, date);
    return date;
}

std::string serial_of_item(const DccNode& item) {
    const auto identifications = item.all("dcc:identifications/dcc:identification");
    for (const auto* each : identifications) {
        if (each->is("basic_serialNo") || each->is("basic_serialNumber"))
            return each->at("dcc:value").value();
    }
    for (const auto* each : identifications) {
        if (each->at("dcc:issuer").value() == "manufacturer") return each->at("dcc:value").value();
    }
    return "";
}

void read_administration(const DccNode& data, ImportedCertificate& certificate) {
    const auto items = data.all("dcc:items/dcc:item");
    if (items.size() != 1) {
        fail(Cause::input, "it is for {}, and only a certificate for one can be imported",
             counted(items.size(), "item"));
    }
    const auto& item = *items[0];
    certificate.description = item.title();
    certificate.maker = item.at("dcc:manufacturer").title();
    certificate.model = item.at("dcc:model").value();
    certificate.serial = unless_unstated(serial_of_item(item));
    certificate.number = data.at("dcc:coreData/dcc:uniqueIdentifier").value();
    certificate.issuer = unless_unstated(data.at("dcc:calibrationLaboratory/dcc:contact").title());
    certificate.date = dcc_date(data.at("dcc:coreData/dcc:endPerformanceDate"));
    if (certificate.number.empty() || certificate.date.empty())
        fail(Cause::input, "it lacks its dcc:uniqueIdentifier or its dcc:endPerformanceDate");
    for (const auto* statement : data.all("dcc:statements/dcc:statement")) {
        if (statement->is("basic_recalibration")) certificate.due = dcc_date(statement->at("dcc:date"));
        if (statement->is("calstation_notice"))
            certificate.remarks.push_back(
                fmt::format("It says: {}", statement->at("dcc:declaration").content()));
    }
}

/// Whether any statement of conformity within it is a fail.
bool states_a_failure(const DccNode& node) {
    if (node.name == "dcc:conformity" || node.name == "dcc:conformityXMLList") {
        return std::ranges::any_of(xml_list_items(node.text), [](const std::string& word) {
            return word == "fail" || word == "conditionalFail";
        });
    }
    return std::ranges::any_of(node.children, states_a_failure);
}

bool is_earlier_state(const DccNode& condition) {
    const auto status = condition.at("dcc:status").value();
    return status == "beforeAdjustment" || status == "beforeRepair";
}

/// Such a condition either holds the earlier values itself, or says that its owner's are the earlier ones.
bool was_measured_before_adjustment(const DccNode& owner) {
    for (const auto* condition : owner.all("dcc:influenceConditions/dcc:influenceCondition")) {
        const bool holds_values =
            std::ranges::any_of(condition->descendants("dcc:quantity"), [&](const DccNode* each) {
                return condition->is("basic_adjustment") || each->is("basic_measuredValue");
            });
        if (is_earlier_state(*condition) && !holds_values) return true;
    }
    return false;
}

void read_conformity(const DccNode& root, ImportedCertificate& certificate) {
    const auto statements = root.all("dcc:administrativeData/dcc:statements/dcc:statement");
    const auto as_found =
        std::ranges::find_if(statements, [](const DccNode* each) { return each->is("calstation_asFound"); });
    certificate.found_out = states_a_failure(as_found == statements.end() ? root : **as_found);
    const bool does_not_conform = std::ranges::any_of(statements, [](const DccNode* each) {
        return each->is("basic_conformity") && states_a_failure(*each);
    });
    certificate.left_out = does_not_conform;
    if (does_not_conform) certificate.remarks.emplace_back("It says that the item does not conform.");
    const auto conditions = root.descendants("dcc:influenceCondition");
    if (std::ranges::any_of(conditions, [](const DccNode* each) { return is_earlier_state(*each); })) {
        certificate.remarks.emplace_back(
            "The item was adjusted or repaired. The values from before that are left out.");
    }
}

void read_curve(const DccNode& result, ImportedCertificate& certificate) {
    CertifiedCurve curve{.name = result.title()};
    const auto leave_out = [&](std::string_view reason) {
        certificate.remarks.push_back(fmt::format("The curve '{}' is left out: {}.", curve.name, reason));
    };
    for (const auto* each : result.descendants("dcc:valid")) {
        if (each->value() == "false" || each->value() == "0")
            return leave_out("the certificate calls it not valid");
    }
    auto quantities = result.all("dcc:data/dcc:list/dcc:quantity");
    if (quantities.empty()) quantities = result.all("dcc:data/dcc:quantity");
    for (const auto* quantity : quantities) {
        std::optional<double> value;
        if (const auto column = read_dcc_column(*quantity, DccScale::position)) {
            if (column->cells.size() == 1) value = column->cells[0].value;
        } else if (quantity->is("calstation_coefficient")) {
            // One whose unit is a label, or is not known, is text that begins with its number.
            const auto text = quantity->at("dcc:noQuantity").content();
            value = parse_number(text.substr(0, text.find(' ')));
        }
        const auto labels = quantity->descendants("si:label");
        auto name = labels.empty() ? quantity->title() : labels[0]->value();
        if (name.empty() || !value || std::isnan(*value))
            return leave_out("each coefficient needs a name and one number");
        curve.names.push_back(std::move(name));
        curve.coefficients.push_back(*value);
    }
    if (!curve.names.empty()) certificate.curves.push_back(std::move(curve));
}

void read_tables(const DccNode& list, const std::string& outer_name, std::vector<DccTable>& tables) {
    if (was_measured_before_adjustment(list)) return;
    const auto name = list.title().empty() ? outer_name : list.title();
    if (is_dcc_table(list)) tables.push_back(read_dcc_table(list, name));
    // We write one table as several lists where its points differ in mode or unit.
    DccTable ours{.name = name};
    for (const auto* inner : list.all("dcc:list")) {
        if (!inner->is("calstation_points")) {
            read_tables(*inner, name, tables);
        } else if (!was_measured_before_adjustment(*inner)) {
            const auto part = read_dcc_table(*inner, name);
            ours.points.insert(ours.points.end(), part.points.begin(), part.points.end());
            ours.remarks.insert(ours.remarks.end(), part.remarks.begin(), part.remarks.end());
        }
    }
    // The title says by which curve a sensor's signal was turned into its indication.
    if (!ours.points.empty() && is_temperature(ours.points[0].unit))
        ours.remarks.push_back(fmt::format("The corrections in {} are those of the table '{}'.",
                                           unit_symbol(ours.points[0].unit), name));
    tables.push_back(std::move(ours));
}

/// Tables that cover the same values may be of different inputs or directions, which one list of corrections
/// cannot tell apart.
void leave_out_overlapping_tables(std::vector<DccTable>& tables) {
    using Use = std::tuple<std::string, std::string, std::optional<double>, std::optional<double>>;
    /// The least and the greatest value of one table, in base units.
    using Spans = std::map<DccTable*, std::pair<double, double>>;
    std::map<Use, Spans> spans_by_use;
    for (auto& table : tables) {
        for (const auto& point : table.points) {
            const auto base = base_unit_of(point.unit).value_or(BaseUnit{point.unit, {}});
            const auto range = point.range ? std::optional(base.conversion(*point.range)) : std::nullopt;
            const double at = base.conversion(point.at);
            auto& spans = spans_by_use[{base.dsi, point.mode, range, point.frequency}];
            auto& span = spans.try_emplace(&table, at, at).first->second;
            span = {std::min(span.first, at), std::max(span.second, at)};
        }
    }
    for (const auto& [use, spans] : spans_by_use) {
        for (const auto& [table, span] : spans) {
            for (const auto& [other, others_span] : spans) {
                const bool overlaps = (span.first < others_span.second && others_span.first < span.second) ||
                                      span == others_span;
                if (table == other || !overlaps || table->points.empty()) continue;
                table->points.clear();
                table->remarks = {
                    fmt::format("The table '{}' is left out: it covers the same values as '{}', and nothing "
                                "says which applies.",
                                table->name, other->name)};
            }
        }
    }
}

void read_results(const DccNode& root, ImportedCertificate& certificate) {
    std::vector<DccTable> tables;
    for (const auto* measurement : root.all("dcc:measurementResults/dcc:measurementResult")) {
        if (was_measured_before_adjustment(*measurement)) continue;
        for (const auto* result : measurement->all("dcc:results/dcc:result")) {
            if (result->is("gp_coefficients")) {
                read_curve(*result, certificate);
            } else {
                read_tables(result->at("dcc:data"), result->title(), tables);
            }
        }
    }
    leave_out_overlapping_tables(tables);
    for (const auto& table : tables) {
        certificate.points.insert(certificate.points.end(), table.points.begin(), table.points.end());
        certificate.remarks.insert(certificate.remarks.end(), table.remarks.begin(), table.remarks.end());
    }
}

ImportedCertificate read_whole_dcc(std::string_view xml) {
    if (xml.size() > largest_dcc) fail(Cause::input, "it is larger than {} MB", largest_dcc / 1'000'000);
    const auto root = parse_dcc_xml(xml);
    if (root.name != "dcc:digitalCalibrationCertificate")
        fail(Cause::input,
             "its root is not digitalCalibrationCertificate, in the namespace https://ptb.de/dcc");
    ImportedCertificate certificate;
    read_administration(root.at("dcc:administrativeData"), certificate);
    read_conformity(root, certificate);
    read_results(root, certificate);
    if (certificate.points.empty() && certificate.curves.empty()) {
        certificate.remarks.insert(
            certificate.remarks.begin(),
            "it has no usable table of reference and measured values, and no coefficients.");
        fail(Cause::input, "{}", join(certificate.remarks, " "));
    }
    if (!certificate.points.empty() && !certificate.curves.empty()) {
        certificate.remarks.emplace_back(
            "It gives both points and coefficients. The corrections hold only while the standard is read as "
            "it was for those points.");
    }
    if (root.at("ds:Signature").exists())
        certificate.remarks.emplace_back("It is signed. Importing it does not check the signature.");
    return certificate;
}

}  // namespace

ImportedCertificate read_dcc(std::string_view xml, const std::string& file_name) {
    try {
        return read_whole_dcc(xml);
    } catch (const Error& error) {
        fail(error.cause(), "{} cannot be read as a DCC: {}", file_name, error.what());
    }
}

}  // namespace calstation
