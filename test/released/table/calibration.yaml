# Written by "beamlock calibrate"; give it to run or replay as --calibration.
# measured range = range_scale * true range + range_offset_m
# measured angle = true angle + orientation_error_deg
# pattern: the gain of beam 1, 2, ... at each true angle

version: 1
stations:
  bs1:
    range_offset_m: 0.30785
    orientation_error_deg: 2.0254
  bs2:
    range_offset_m: -0.00533
    orientation_error_deg: -0.0323
