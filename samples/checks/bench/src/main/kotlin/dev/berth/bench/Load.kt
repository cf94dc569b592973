package dev.berth.bench

import com.sun.management.OperatingSystemMXBean
import com.sun.management.ThreadMXBean
import kotlinx.serialization.Serializable
import org.HdrHistogram.Histogram
import java.lang.management.BufferPoolMXBean
import java.lang.management.ManagementFactory
import java.util.concurrent.CompletableFuture
import java.util.concurrent.TimeUnit.MILLISECONDS
import java.util.concurrent.locks.LockSupport
import kotlin.time.Duration
import kotlin.time.DurationUnit
import kotlin.time.TimeSource
import kotlin.time.measureTime

/** Heap and direct memory in use after a collection, and the most threads so far. */
@Serializable
internal class Footprint(val bytes: Long, val threads: Int)

@Serializable
internal class IdleCost(val threadMillis: Double, val processMillis: Double, val threads: Int)

/** Runs a workload's callers on [client], and measures what that costs this JVM. */
internal class Load(private val workload: Workload, private val client: Client) : AutoCloseable by client {
    private val system = ManagementFactory.getPlatformMXBean(OperatingSystemMXBean::class.java)
    private val threads = ManagementFactory.getPlatformMXBean(ThreadMXBean::class.java)
    private val body = workload.body()

    // Made beforehand, so that they are not counted as the client's memory.
    private val singleCalls = List(workload.callers + 1) { Caller(it, body, deadline = null) }
    private var launched = 0

    fun run(duration: Duration): Sample {
        val deadline = System.nanoTime() + duration.inWholeNanoseconds
        val looping = List(if (workload.steadyRate == null) workload.callers else 0) { Caller(it, body, deadline) }

        threads.resetPeakThreadCount()
        val allocatedBefore = byThread(threads::getThreadAllocatedBytes)
        val cpuBefore = system.processCpuTime
        val start = System.nanoTime()
        val callers = workload.steadyRate?.let { launchSteadily(it, deadline) } ?: looping.onEach(client::launch)
        await(callers, duration)
        val elapsed = System.nanoTime() - start
        val cpu = system.processCpuTime - cpuBefore
        val allocated = byThread(threads::getThreadAllocatedBytes).growthSince(allocatedBefore)

        val latencies = Histogram(2)
            .apply { callers.forEach { it.latencies?.let(::add) ?: recordValue(it.latency) } }
        val calls = latencies.totalCount.coerceAtLeast(1)
        return Sample(
            rate = latencies.totalCount * 1e9 / elapsed,
            p50Micros = latencies.getValueAtPercentile(50.0) / 1e3,
            p99Micros = latencies.getValueAtPercentile(99.0) / 1e3,
            cpuMicros = cpu / 1e3 / calls,
            allocatedBytes = allocated.toDouble() / calls,
            threads = threads.peakThreadCount,
        )
    }

    /** Makes one call of each caller, all at once, and gives the time for all as the median latency. */
    fun burst(): Sample = timed {
        await(List(workload.callers) { Caller(it, body, deadline = null) }.onEach(client::launch), Duration.ZERO)
    }

    /** Calls until a call succeeds, and gives the time for that likewise. */
    fun recover(patience: Duration): Sample = timed {
        val giveUp = TimeSource.Monotonic.markNow() + patience
        while (runCatching { await(listOf(Caller(0, body, null).also(client::launch)), patience) }.isFailure) {
            check(giveUp.hasNotPassedNow()) { "made no call within $patience" }
        }
    }

    fun hold(port: Int) = repeat(workload.heldCalls) { (client as HoldingClient).hold(workload.url(port)) }

    /** Starts [count] more single calls. */
    fun launch(count: Int) {
        singleCalls.subList(launched, launched + count).forEach(client::launch)
        launched += count
    }

    fun awaitLaunched() = await(singleCalls.take(launched), Duration.ZERO)

    fun weigh(): Footprint {
        // The second collection takes what the first one's cleaners let go.
        repeat(2) { ManagementFactory.getMemoryMXBean().gc() }
        val direct = ManagementFactory.getPlatformMXBeans(BufferPoolMXBean::class.java).sumOf { it.memoryUsed }
        val heap = ManagementFactory.getMemoryMXBean().heapMemoryUsage.used
        return Footprint(heap + direct, threads.peakThreadCount)
    }

    fun rest(duration: Duration): IdleCost {
        val before = byThread(threads::getThreadCpuTime)
        val processBefore = system.processCpuTime
        Thread.sleep(duration.inWholeMilliseconds)
        val process = system.processCpuTime - processBefore
        return IdleCost(byThread(threads::getThreadCpuTime).growthSince(before) / 1e6, process / 1e6, before.size + 1)
    }

    private fun launchSteadily(rate: Int, deadline: Long): List<Caller> = buildList {
        var due = System.nanoTime()
        while (due - deadline < 0) {
            while (due - System.nanoTime() > 0) LockSupport.parkNanos(due - System.nanoTime())
            add(Caller(size, body, deadline = null).also(client::launch))
            due += 1_000_000_000L / rate
        }
    }

    private fun timed(work: () -> Unit): Sample {
        val seconds = measureTime(work).toDouble(DurationUnit.SECONDS)
        return Sample(rate = workload.callers / seconds, p50Micros = seconds * 1e6)
    }

    private fun await(callers: List<Caller>, planned: Duration) {
        val all = CompletableFuture.allOf(*callers.map { it.done }.toTypedArray())
        // A caller's own failure says more than the wait's.
        runCatching { all.get((planned + PATIENCE).inWholeMilliseconds, MILLISECONDS) }
        val (ended, hung) = callers.partition { it.done.isDone }
        ended.forEach { it.done.join() }
        check(hung.isEmpty()) { "${hung.size} calls hung for $PATIENCE" }
    }

    /** A counter of each live thread but the measuring one. */
    private fun byThread(read: (LongArray) -> LongArray): Map<Long, Long> {
        val ids = threads.allThreadIds
        return ids.zip(read(ids)).toMap().filterValues { it >= 0 } - Thread.currentThread().id
    }
}

private fun Map<Long, Long>.growthSince(before: Map<Long, Long>) =
    entries.sumOf { (id, count) -> count - (before[id] ?: 0) }
