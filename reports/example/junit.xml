<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="lcdhil" tests="65" skipped="5" failures="0" errors="0">
    <testsuite name="WH2004A EXAMPLE (simulated)" tests="65" skipped="5" errors="0" failures="0" time="0.947">
        <properties>
            <property name="simulated" value="true"/>
            <property name="serial" value="EXAMPLE"/>
            <property name="bench" value="virtual"/>
        </properties>
        <testcase name="verdict" classname="lcdhil.simulated.WH2004A">
            <system-out>59 checks passed, with the uncertainty counted against each.
Not judged, so not covered by this pass: edge.tR, edge.tF, electrical.backlight-current-red, electrical.backlight-current-green, electrical.backlight-current-blue.</system-out>
        </testcase>
        <testcase name="write.tC" classname="lcdhil.simulated.WH2004A">
            <system-out>1.96 µs ≥ 1.2 µs</system-out>
        </testcase>
        <testcase name="write.tPW" classname="lcdhil.simulated.WH2004A">
            <system-out>390 ns ≥ 140 ns</system-out>
        </testcase>
        <testcase name="write.tAS" classname="lcdhil.simulated.WH2004A">
            <system-out>230 ns ≥ 0 ns</system-out>
        </testcase>
        <testcase name="write.tAH" classname="lcdhil.simulated.WH2004A">
            <system-out>69.73 µs ≥ 10 ns</system-out>
        </testcase>
        <testcase name="write.tDSW" classname="lcdhil.simulated.WH2004A">
            <system-out>630 ns ≥ 40 ns</system-out>
        </testcase>
        <testcase name="write.tH" classname="lcdhil.simulated.WH2004A">
            <system-out>230 ns ≥ 10 ns</system-out>
        </testcase>
        <testcase name="read.tC" classname="lcdhil.simulated.WH2004A">
            <system-out>1.96 µs ≥ 1.2 µs</system-out>
        </testcase>
        <testcase name="read.tPW" classname="lcdhil.simulated.WH2004A">
            <system-out>660 ns ≥ 140 ns</system-out>
        </testcase>
        <testcase name="read.tAS" classname="lcdhil.simulated.WH2004A">
            <system-out>230 ns ≥ 0 ns</system-out>
        </testcase>
        <testcase name="read.tAH" classname="lcdhil.simulated.WH2004A">
            <system-out>230 ns ≥ 10 ns</system-out>
        </testcase>
        <testcase name="read.tDDR" classname="lcdhil.simulated.WH2004A">
            <system-out>60 ns ≤ 100 ns</system-out>
        </testcase>
        <testcase name="read.tH" classname="lcdhil.simulated.WH2004A">
            <system-out>430 ns ≥ 10 ns</system-out>
        </testcase>
        <testcase name="edge.tR" classname="lcdhil.simulated.WH2004A">
            <skipped message="edge.tR: A logic analyser cannot see this; it takes an oscilloscope on E."/>
        </testcase>
        <testcase name="edge.tF" classname="lcdhil.simulated.WH2004A">
            <skipped message="edge.tF: A logic analyser cannot see this; it takes an oscilloscope on E."/>
        </testcase>
        <testcase name="protocol.busy" classname="lcdhil.simulated.WH2004A">
            <system-out>2.425 ms ≥ 1.53 ms</system-out>
        </testcase>
        <testcase name="protocol.init-wait" classname="lcdhil.simulated.WH2004A">
            <system-out>111.8 µs ≥ 37 µs</system-out>
        </testcase>
        <testcase name="protocol.power-on" classname="lcdhil.simulated.WH2004A">
            <system-out>protocol.power-on: The bridge held every line low for at least 44.44 ms after switching on. This is by its own clock; no probe saw the supply.</system-out>
        </testcase>
        <testcase name="protocol.nibble-sync" classname="lcdhil.simulated.WH2004A"/>
        <testcase name="protocol.control-stable" classname="lcdhil.simulated.WH2004A"/>
        <testcase name="protocol.address" classname="lcdhil.simulated.WH2004A"/>
        <testcase name="protocol.defined-levels" classname="lcdhil.simulated.WH2004A"/>
        <testcase name="function.lines" classname="lcdhil.simulated.WH2004A"/>
        <testcase name="electrical.current-limit" classname="lcdhil.simulated.WH2004A">
            <system-out>electrical.current-limit: The module draws 1.28 mA from a supply limited to 50 mA.</system-out>
        </testcase>
        <testcase name="module.clear" classname="lcdhil.simulated.WH2004A">
            <system-out>module.clear: It takes 1.484 ms to 1.491 ms; the datasheet prints 1.53 ms, and the slowest good part takes 2.174 ms.</system-out>
        </testcase>
        <testcase name="module.home" classname="lcdhil.simulated.WH2004A">
            <system-out>module.home: It takes 1.484 ms to 1.491 ms; the datasheet prints 1.53 ms, and the slowest good part takes 2.174 ms.</system-out>
        </testcase>
        <testcase name="module.entry-mode" classname="lcdhil.simulated.WH2004A">
            <system-out>module.entry-mode: It takes 37.35 µs to 38.07 µs; the datasheet prints 39 µs, and the slowest good part takes 55.42 µs.</system-out>
        </testcase>
        <testcase name="module.display-control" classname="lcdhil.simulated.WH2004A">
            <system-out>module.display-control: It takes 37.36 µs to 38.07 µs; the datasheet prints 39 µs, and the slowest good part takes 55.42 µs.</system-out>
        </testcase>
        <testcase name="module.shift" classname="lcdhil.simulated.WH2004A">
            <system-out>module.shift: It takes 37.36 µs to 38.08 µs; the datasheet prints 39 µs, and the slowest good part takes 55.42 µs.</system-out>
        </testcase>
        <testcase name="module.function-set" classname="lcdhil.simulated.WH2004A">
            <system-out>module.function-set: It takes 37.36 µs to 38.08 µs; the datasheet prints 39 µs, and the slowest good part takes 55.42 µs.</system-out>
        </testcase>
        <testcase name="module.cgram-address" classname="lcdhil.simulated.WH2004A">
            <system-out>module.cgram-address: It takes 37.35 µs to 38.08 µs; the datasheet prints 39 µs, and the slowest good part takes 55.42 µs.</system-out>
        </testcase>
        <testcase name="module.ddram-address" classname="lcdhil.simulated.WH2004A">
            <system-out>module.ddram-address: It takes 37.35 µs to 38.07 µs; the datasheet prints 39 µs, and the slowest good part takes 55.42 µs.</system-out>
        </testcase>
        <testcase name="module.write" classname="lcdhil.simulated.WH2004A">
            <system-out>module.write: It takes 41.09 µs to 41.81 µs; the datasheet prints 43 µs, and the slowest good part takes 61.11 µs.</system-out>
        </testcase>
        <testcase name="module.read" classname="lcdhil.simulated.WH2004A">
            <system-out>module.read: It takes 41.13 µs to 41.84 µs; the datasheet prints 43 µs, and the slowest good part takes 61.11 µs.</system-out>
        </testcase>
        <testcase name="module.oscillator" classname="lcdhil.simulated.WH2004A">
            <system-out>module.oscillator: Clear takes 1.487 ms, which means about 278 kHz.</system-out>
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
            <system-out>5 V 4.5 to 5.5 V</system-out>
        </testcase>
        <testcase name="electrical.supply-current" classname="lcdhil.simulated.WH2004A">
            <system-out>1.28 mA 1.02 to 1.49 mA</system-out>
        </testcase>
        <testcase name="electrical.lcd-voltage" classname="lcdhil.simulated.WH2004A">
            <system-out>4.478 V 4.05 to 5 V</system-out>
        </testcase>
        <testcase name="electrical.voh" classname="lcdhil.simulated.WH2004A">
            <system-out>4.8 V ≥ 3.9 V</system-out>
        </testcase>
        <testcase name="electrical.vol" classname="lcdhil.simulated.WH2004A">
            <system-out>0.12 V ≤ 0.4 V</system-out>
        </testcase>
        <testcase name="electrical.backlight-voltage" classname="lcdhil.simulated.WH2004A">
            <system-out>4.975 V 4.9 to 5.1 V</system-out>
        </testcase>
        <testcase name="electrical.backlight-current-red" classname="lcdhil.simulated.WH2004A">
            <skipped message="electrical.backlight-current-red: The datasheet gives only a typical figure. Set a limit in hil.toml to judge it."/>
        </testcase>
        <testcase name="electrical.backlight-current-green" classname="lcdhil.simulated.WH2004A">
            <skipped message="electrical.backlight-current-green: The datasheet gives only a typical figure. Set a limit in hil.toml to judge it."/>
        </testcase>
        <testcase name="electrical.backlight-current-blue" classname="lcdhil.simulated.WH2004A">
            <skipped message="electrical.backlight-current-blue: The datasheet gives only a typical figure. Set a limit in hil.toml to judge it."/>
        </testcase>
        <testcase name="function.supply-min" classname="lcdhil.simulated.WH2004A">
            <system-out>function.supply-min: At 4.5 V, with relaxed timing.</system-out>
        </testcase>
        <testcase name="function.supply-max" classname="lcdhil.simulated.WH2004A">
            <system-out>function.supply-max: At 5.5 V, with relaxed timing.</system-out>
        </testcase>
        <testcase name="margin.tPW" classname="lcdhil.simulated.WH2004A">
            <system-out>margin.tPW: Works down to the bench&apos;s floor of 200 ns.</system-out>
        </testcase>
        <testcase name="margin.tC" classname="lcdhil.simulated.WH2004A">
            <system-out>margin.tC: Works down to 766.2 ns, and fails at 632.5 ns.</system-out>
        </testcase>
        <testcase name="margin.tDSW" classname="lcdhil.simulated.WH2004A">
            <system-out>margin.tDSW: Works down to the bench&apos;s floor of 200 ns.</system-out>
        </testcase>
        <testcase name="margin.wait" classname="lcdhil.simulated.WH2004A">
            <system-out>margin.wait: Works down to 43.07 µs, and fails at 39.6 µs.</system-out>
        </testcase>
        <testcase name="function.pattern" classname="lcdhil.simulated.WH2004A"/>
    </testsuite>
</testsuites>
