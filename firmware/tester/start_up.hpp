#pragma once

// The work of the state `homing`: from drives as their last user left them to carriages at home.

#include "firmware/tester/protocol.hpp"

/// Finds the drives, sets them up, proves their emergency-stop inputs, and homes them. False if that has
/// raised an alarm, or was stopped.
bool start_up(const wire::tester::DriveSettings& settings);
