package dev.berth.bench

import com.sun.management.OperatingSystemMXBean
import com.sun.management.ThreadMXBean
import org.HdrHistogram.Histogram
import java.lang.management.ManagementFactory
import java.util.concurrent.CompletableFuture
import java.util.concurrent.TimeUnit.MILLISECONDS
import kotlin.time.Duration

/** Runs a scenario's callers on [client], and measures what that costs this JVM. */
internal class Load(private val scenario: Scenario, private val client: Client) {
    private val system = ManagementFactory.getPlatformMXBean(OperatingSystemMXBean::class.java)
    private val threads = ManagementFactory.getPlatformMXBean(ThreadMXBean::class.java)

    fun run(duration: Duration): Sample {
        val deadline = System.nanoTime() + duration.inWholeNanoseconds
        val callers = List(scenario.callers) { Caller(it, scenario.body, deadline) }
        val done = CompletableFuture.allOf(*callers.map { it.done }.toTypedArray())

        threads.resetPeakThreadCount()
        val allocatedBefore = allocatedByThread()
        val cpuBefore = system.processCpuTime
        val start = System.nanoTime()
        callers.forEach(client::launch)
        done.get((duration + PATIENCE).inWholeMilliseconds, MILLISECONDS)
        val elapsed = System.nanoTime() - start
        val cpu = system.processCpuTime - cpuBefore
        val allocated = allocatedByThread().entries.sumOf { (id, bytes) -> bytes - (allocatedBefore[id] ?: 0) }

        val latencies = Histogram(2).apply { callers.forEach { add(it.latencies) } }
        val calls = latencies.totalCount.toDouble()
        return Sample(
            rate = calls * 1e9 / elapsed,
            p50Micros = latencies.getValueAtPercentile(50.0) / 1e3,
            p99Micros = latencies.getValueAtPercentile(99.0) / 1e3,
            cpuMicros = cpu / 1e3 / calls,
            allocatedBytes = allocated / calls,
            threads = threads.peakThreadCount,
        )
    }

    private fun allocatedByThread(): Map<Long, Long> {
        val ids = threads.allThreadIds
        return ids.zip(threads.getThreadAllocatedBytes(ids)).toMap().filterValues { it >= 0 }
    }
}
