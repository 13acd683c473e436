<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="lcdhil" tests="81" skipped="20" failures="0" errors="0">
    <testsuite name="WH2004A EXAMPLE (simulated)" tests="81" skipped="20" errors="0" failures="0" time="0.994">
        <properties>
            <property name="simulated" value="true"/>
            <property name="serial" value="EXAMPLE"/>
            <property name="bench" value="virtual"/>
        </properties>
        <testcase name="verdict" classname="lcdhil.simulated.WH2004A">
            <system-out>61 checks passed, including measurement uncertainty.
This pass does not cover: 6 timing limits, 3 electrical checks, the inspection, 8 reliability tests, 2 edges of E.</system-out>
        </testcase>
        <testcase name="write.tC" classname="lcdhil.simulated.WH2004A">
            <system-out>Measured: 1.96 µs. Expected: ≥ 1.2 µs.</system-out>
        </testcase>
        <testcase name="write.tPW" classname="lcdhil.simulated.WH2004A">
            <system-out>Measured: 390 ns. Expected: ≥ 140 ns.</system-out>
        </testcase>
        <testcase name="write.tAS" classname="lcdhil.simulated.WH2004A">
            <system-out>Measured: 230 ns. Expected: ≥ 0 ns.</system-out>
        </testcase>
        <testcase name="write.tAH" classname="lcdhil.simulated.WH2004A">
            <system-out>Measured: 69.73 µs. Expected: ≥ 10 ns.</system-out>
        </testcase>
        <testcase name="write.tDSW" classname="lcdhil.simulated.WH2004A">
            <system-out>Measured: 630 ns. Expected: ≥ 40 ns.</system-out>
        </testcase>
        <testcase name="write.tH" classname="lcdhil.simulated.WH2004A">
            <system-out>Measured: 230 ns. Expected: ≥ 10 ns.</system-out>
        </testcase>
        <testcase name="read.tC" classname="lcdhil.simulated.WH2004A">
            <skipped message="Enable cycle time (read tC): not covered. The bench keeps this limit, but never drives the module at it. Use a pattern generator, or ask the maker for a test report."/>
        </testcase>
        <testcase name="read.tPW" classname="lcdhil.simulated.WH2004A">
            <system-out>Measured: 660 ns. Expected: ≥ 140 ns.</system-out>
        </testcase>
        <testcase name="read.tAS" classname="lcdhil.simulated.WH2004A">
            <system-out>Measured: 230 ns. Expected: ≥ 0 ns.</system-out>
        </testcase>
        <testcase name="read.tAH" classname="lcdhil.simulated.WH2004A">
            <system-out>Measured: 230 ns. Expected: ≥ 10 ns.</system-out>
        </testcase>
        <testcase name="read.tDDR" classname="lcdhil.simulated.WH2004A">
            <system-out>Data delay time (read tDDR): tDDR is measured at the analyser&apos;s threshold, not at VOH or VOL. An allowance of 20 ns for the slope is included in the margin.</system-out>
        </testcase>
        <testcase name="read.tH" classname="lcdhil.simulated.WH2004A">
            <system-out>Measured: 390 ns. Expected: ≥ 10 ns.</system-out>
        </testcase>
        <testcase name="edge.tR" classname="lcdhil.simulated.WH2004A">
            <skipped message="Enable rise time: A logic analyser cannot measure this. Use an oscilloscope on E."/>
        </testcase>
        <testcase name="edge.tF" classname="lcdhil.simulated.WH2004A">
            <skipped message="Enable fall time: A logic analyser cannot measure this. Use an oscilloscope on E."/>
        </testcase>
        <testcase name="protocol.busy" classname="lcdhil.simulated.WH2004A">
            <system-out>Measured: 2.425 ms. Expected: ≥ 1.53 ms.</system-out>
        </testcase>
        <testcase name="protocol.init-wait" classname="lcdhil.simulated.WH2004A">
            <system-out>Measured: 111.8 µs. Expected: ≥ 37 µs.</system-out>
        </testcase>
        <testcase name="protocol.power-on" classname="lcdhil.simulated.WH2004A">
            <system-out>Wait after power-on: The bridge held every line low for at least 44.44 ms after switching on. This time is from the bridge&apos;s own clock, as no probe is on the supply.</system-out>
        </testcase>
        <testcase name="protocol.nibble-sync" classname="lcdhil.simulated.WH2004A"/>
        <testcase name="protocol.control-stable" classname="lcdhil.simulated.WH2004A"/>
        <testcase name="protocol.address" classname="lcdhil.simulated.WH2004A"/>
        <testcase name="protocol.defined-levels" classname="lcdhil.simulated.WH2004A"/>
        <testcase name="function.lines" classname="lcdhil.simulated.WH2004A"/>
        <testcase name="electrical.current-limit" classname="lcdhil.simulated.WH2004A">
            <system-out>Current below the supply&apos;s limit: The module draws 1.28 ± 10 mA from a supply limited to 50 mA.</system-out>
        </testcase>
        <testcase name="module.clear" classname="lcdhil.simulated.WH2004A">
            <system-out>Execution time of clear display: It takes 1.484 ms to 1.491 ms. The datasheet gives 1.53 ms, and the slowest good module takes 2.174 ms.</system-out>
        </testcase>
        <testcase name="module.home" classname="lcdhil.simulated.WH2004A">
            <system-out>Execution time of return home: It takes 1.484 ms to 1.491 ms. The datasheet gives 1.53 ms, and the slowest good module takes 2.174 ms.</system-out>
        </testcase>
        <testcase name="module.entry-mode" classname="lcdhil.simulated.WH2004A">
            <system-out>Execution time of entry mode set: It takes 37.35 µs to 38.07 µs. The datasheet gives 39 µs, and the slowest good module takes 55.42 µs.</system-out>
        </testcase>
        <testcase name="module.display-control" classname="lcdhil.simulated.WH2004A">
            <system-out>Execution time of display control: It takes 37.36 µs to 38.07 µs. The datasheet gives 39 µs, and the slowest good module takes 55.42 µs.</system-out>
        </testcase>
        <testcase name="module.shift" classname="lcdhil.simulated.WH2004A">
            <system-out>Execution time of cursor shift: It takes 37.36 µs to 38.08 µs. The datasheet gives 39 µs, and the slowest good module takes 55.42 µs.</system-out>
        </testcase>
        <testcase name="module.function-set" classname="lcdhil.simulated.WH2004A">
            <system-out>Execution time of function set: It takes 37.36 µs to 38.08 µs. The datasheet gives 39 µs, and the slowest good module takes 55.42 µs.</system-out>
        </testcase>
        <testcase name="module.cgram-address" classname="lcdhil.simulated.WH2004A">
            <system-out>Execution time of set CGRAM address: It takes 37.35 µs to 38.08 µs. The datasheet gives 39 µs, and the slowest good module takes 55.42 µs.</system-out>
        </testcase>
        <testcase name="module.ddram-address" classname="lcdhil.simulated.WH2004A">
            <system-out>Execution time of set DDRAM address: It takes 37.35 µs to 38.07 µs. The datasheet gives 39 µs, and the slowest good module takes 55.42 µs.</system-out>
        </testcase>
        <testcase name="module.write" classname="lcdhil.simulated.WH2004A">
            <system-out>Execution time of a data write: It takes 41.09 µs to 41.81 µs. The datasheet gives 43 µs, and the slowest good module takes 61.11 µs.</system-out>
        </testcase>
        <testcase name="module.read" classname="lcdhil.simulated.WH2004A">
            <system-out>Execution time of a data read: It takes 41.13 µs to 41.84 µs. The datasheet gives 43 µs, and the slowest good module takes 61.11 µs.</system-out>
        </testcase>
        <testcase name="module.oscillator" classname="lcdhil.simulated.WH2004A">
            <system-out>Oscillator, from the time of clear: Clear takes 1.487 ms, which means about 278 kHz.</system-out>
        </testcase>
        <testcase name="function.reset-state" classname="lcdhil.simulated.WH2004A"/>
        <testcase name="function.clear" classname="lcdhil.simulated.WH2004A"/>
        <testcase name="function.home" classname="lcdhil.simulated.WH2004A"/>
        <testcase name="function.entry-mode" classname="lcdhil.simulated.WH2004A"/>
        <testcase name="function.address-counter" classname="lcdhil.simulated.WH2004A"/>
        <testcase name="function.cursor-move" classname="lcdhil.simulated.WH2004A"/>
        <testcase name="function.display-instructions" classname="lcdhil.simulated.WH2004A"/>
        <testcase name="function.ddram" classname="lcdhil.simulated.WH2004A"/>
        <testcase name="function.cgram" classname="lcdhil.simulated.WH2004A"/>
        <testcase name="function.march-ddram" classname="lcdhil.simulated.WH2004A"/>
        <testcase name="function.march-cgram" classname="lcdhil.simulated.WH2004A"/>
        <testcase name="function.four-bit" classname="lcdhil.simulated.WH2004A"/>
        <testcase name="function.resync" classname="lcdhil.simulated.WH2004A"/>
        <testcase name="function.both-ways" classname="lcdhil.simulated.WH2004A"/>
        <testcase name="electrical.supply-voltage" classname="lcdhil.simulated.WH2004A">
            <system-out>Measured: 5 ± 0.007 V. Expected: 4.5 to 5.5 V.</system-out>
        </testcase>
        <testcase name="electrical.supply-current" classname="lcdhil.simulated.WH2004A">
            <system-out>Measured: 1.28 ± 0.0063 mA. Expected: 1.02 to 1.49 mA.</system-out>
        </testcase>
        <testcase name="electrical.lcd-voltage" classname="lcdhil.simulated.WH2004A">
            <system-out>Measured: 4.478 ± 0.0065 V. Expected: 4.05 to 5 V.</system-out>
        </testcase>
        <testcase name="electrical.voh" classname="lcdhil.simulated.WH2004A">
            <system-out>Measured: 4.8 ± 0.0068 V. Expected: ≥ 3.9 V.</system-out>
        </testcase>
        <testcase name="electrical.vol" classname="lcdhil.simulated.WH2004A">
            <system-out>Measured: 0.12 ± 0.0021 V. Expected: ≤ 0.4 V.</system-out>
        </testcase>
        <testcase name="electrical.backlight-voltage" classname="lcdhil.simulated.WH2004A">
            <system-out>Measured: 4.975 ± 0.007 V. Expected: 4.9 to 5.1 V.</system-out>
        </testcase>
        <testcase name="electrical.backlight-current-red" classname="lcdhil.simulated.WH2004A">
            <skipped message="Backlight current, red: The datasheet gives only a typical figure. Add a range under [limits] in hil.toml."/>
        </testcase>
        <testcase name="electrical.backlight-current-green" classname="lcdhil.simulated.WH2004A">
            <skipped message="Backlight current, green: The datasheet gives only a typical figure. Add a range under [limits] in hil.toml."/>
        </testcase>
        <testcase name="electrical.backlight-current-blue" classname="lcdhil.simulated.WH2004A">
            <skipped message="Backlight current, blue: The datasheet gives only a typical figure. Add a range under [limits] in hil.toml."/>
        </testcase>
        <testcase name="function.supply-min" classname="lcdhil.simulated.WH2004A">
            <system-out>Function at the lowest supply: At 4.5 V, with slower timing.</system-out>
        </testcase>
        <testcase name="function.supply-max" classname="lcdhil.simulated.WH2004A">
            <system-out>Function at the highest supply: At 5.5 V, with slower timing.</system-out>
        </testcase>
        <testcase name="margin.tPW" classname="lcdhil.simulated.WH2004A">
            <system-out>Shortest enable pulse that works: Works at 100 ns ± 10 ns, and fails at 68 ns. Supply: 4.5 V, 5 V, 5.5 V.</system-out>
        </testcase>
        <testcase name="margin.tC" classname="lcdhil.simulated.WH2004A">
            <system-out>Shortest enable cycle that works: Works at 830 ns ± 10 ns, and fails at 633 ns. Supply: 4.5 V, 5 V, 5.5 V.</system-out>
        </testcase>
        <testcase name="margin.tAS" classname="lcdhil.simulated.WH2004A">
            <skipped message="Shortest address set-up that works: Works at 0 ns ± 10 ns, the shortest tried. This does not prove the limit of 0 ns. Supply: 4.5 V, 5 V, 5.5 V. Use a pattern generator. This bench cannot come closer to the limit."/>
        </testcase>
        <testcase name="margin.tAH" classname="lcdhil.simulated.WH2004A">
            <skipped message="Shortest address hold that works: Works at 10 ns ± 10 ns, and fails at 0 ns. This does not prove the limit of 10 ns. Supply: 4.5 V, 5 V, 5.5 V. Use a pattern generator. This bench cannot come closer to the limit."/>
        </testcase>
        <testcase name="margin.tDSW" classname="lcdhil.simulated.WH2004A">
            <system-out>Shortest data set-up that works: Works at 30 ns ± 10 ns, and fails at 18 ns. Supply: 4.5 V, 5 V, 5.5 V.</system-out>
        </testcase>
        <testcase name="margin.tH" classname="lcdhil.simulated.WH2004A">
            <skipped message="Shortest data hold that works: Works at 10 ns ± 10 ns, the shortest tried. This does not prove the limit of 10 ns. Supply: 4.5 V, 5 V, 5.5 V. Use a pattern generator. This bench cannot come closer to the limit."/>
        </testcase>
        <testcase name="margin.read-tPW" classname="lcdhil.simulated.WH2004A">
            <system-out>Shortest enable pulse that works in a read: Works at 100 ns ± 10 ns, and fails at 66 ns. Supply: 4.5 V, 5 V, 5.5 V.</system-out>
        </testcase>
        <testcase name="margin.read-tAS" classname="lcdhil.simulated.WH2004A">
            <skipped message="Shortest address set-up that works in a read: Works at 0 ns ± 10 ns, the shortest tried. This does not prove the limit of 0 ns. Supply: 4.5 V, 5 V, 5.5 V. Use a pattern generator. This bench cannot come closer to the limit."/>
        </testcase>
        <testcase name="margin.read-tAH" classname="lcdhil.simulated.WH2004A">
            <skipped message="Shortest address hold that works in a read: Works at 10 ns ± 10 ns, and fails at 0 ns. This does not prove the limit of 10 ns. Supply: 4.5 V, 5 V, 5.5 V. Use a pattern generator. This bench cannot come closer to the limit."/>
        </testcase>
        <testcase name="margin.wait" classname="lcdhil.simulated.WH2004A">
            <system-out>Shortest wait after a write that works: Works at 42.76 µs ± 10 ns, and fails at 33.6 µs. Supply: 5 V.</system-out>
        </testcase>
        <testcase name="margin.together" classname="lcdhil.simulated.WH2004A">
            <system-out>Works with several limits in one cycle: Works with the pulse at its limit, together with each set-up time and with both hold times. These reached their limits: tC, tPW, tDSW. Supply: 4.5 V, 5 V, 5.5 V.</system-out>
        </testcase>
        <testcase name="function.pattern" classname="lcdhil.simulated.WH2004A"/>
        <testcase name="inspection.checklist" classname="lcdhil.simulated.WH2004A">
            <skipped message="Inspection checklist: not covered. The module has not been inspected. Use `lcdhil inspect` with the run&apos;s folder."/>
        </testcase>
        <testcase name="reliability.esd" classname="lcdhil.simulated.WH2004A">
            <skipped message="Reliability test esd: not covered. It needs a soak of its own. Use `lcdhil soak --test NAME`."/>
        </testcase>
        <testcase name="reliability.high-temperature-operation" classname="lcdhil.simulated.WH2004A">
            <skipped message="Reliability test high-temperature-operation: not covered. It needs a soak of its own. Use `lcdhil soak --test NAME`."/>
        </testcase>
        <testcase name="reliability.high-temperature-storage" classname="lcdhil.simulated.WH2004A">
            <skipped message="Reliability test high-temperature-storage: not covered. It needs a soak of its own. Use `lcdhil soak --test NAME`."/>
        </testcase>
        <testcase name="reliability.humidity" classname="lcdhil.simulated.WH2004A">
            <skipped message="Reliability test humidity: not covered. It needs a soak of its own. Use `lcdhil soak --test NAME`."/>
        </testcase>
        <testcase name="reliability.low-temperature-operation" classname="lcdhil.simulated.WH2004A">
            <skipped message="Reliability test low-temperature-operation: not covered. It needs a soak of its own. Use `lcdhil soak --test NAME`."/>
        </testcase>
        <testcase name="reliability.low-temperature-storage" classname="lcdhil.simulated.WH2004A">
            <skipped message="Reliability test low-temperature-storage: not covered. It needs a soak of its own. Use `lcdhil soak --test NAME`."/>
        </testcase>
        <testcase name="reliability.thermal-cycle" classname="lcdhil.simulated.WH2004A">
            <skipped message="Reliability test thermal-cycle: not covered. It needs a soak of its own. Use `lcdhil soak --test NAME`."/>
        </testcase>
        <testcase name="reliability.vibration" classname="lcdhil.simulated.WH2004A">
            <skipped message="Reliability test vibration: not covered. It needs a soak of its own. Use `lcdhil soak --test NAME`."/>
        </testcase>
    </testsuite>
</testsuites>
