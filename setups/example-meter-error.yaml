procedure: meter_error
