usable_min_percent: {value: 50, unit: "%", range: [10, 100], meaning: Least usable EEG for a stage, source: R&K 1968}
wake_percent: {value: 50, unit: "%", range: [5, 95], learnable: true, meaning: Waking rhythm that makes wake, source: R&K 1968}
stage3_percent: {value: 20, unit: "%", range: [5, 60], learnable: true, meaning: Slow-wave time that makes stage 3, source: R&K 1968}
stage4_percent: {value: 50, unit: "%", range: [20, 95], learnable: true, meaning: Slow-wave time above which stage 3 is stage 4, source: R&K 1968}
stage2_gap_limit_min: {value: 3, unit: min, range: [0.5, 30], meaning: Gap between signs of stage 2 that ends it, source: R&K 1968}
rem_tone: {value: 1.6, unit: ratio, range: [1, 10], learnable: true, meaning: Highest chin tone of REM sleep, source: This project}
