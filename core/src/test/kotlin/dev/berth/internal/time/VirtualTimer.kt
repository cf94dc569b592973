package dev.berth.internal.time

import dev.berth.HttpClient
import dev.berth.PoolSettings
import dev.berth.testing.awaitThat
import dev.berth.testing.serving
import kotlinx.coroutines.Deferred
import kotlinx.coroutines.async
import kotlinx.coroutines.coroutineScope
import kotlinx.coroutines.delay
import kotlinx.coroutines.future.await
import java.util.concurrent.Delayed
import java.util.concurrent.FutureTask
import java.util.concurrent.ScheduledFuture
import java.util.concurrent.TimeUnit
import kotlin.time.Duration
import kotlin.time.Duration.Companion.hours
import kotlin.time.Duration.Companion.nanoseconds

/** An infinite timeout is an alarm some centuries away. */
private val FOR_EVER = 1000.hours

/** A client's time that stands still until a test moves it. */
internal class VirtualTimer : Timer {
    private val alarms = ArrayList<Alarm>()

    @Volatile
    private var now = 0L

    val elapsed: Duration get() = now.nanoseconds

    override fun now(): Long = now

    override fun schedule(moment: Long, task: Runnable): ScheduledFuture<*> = Alarm(moment, task).also { alarm ->
        synchronized(this) { alarms += alarm }
        advance(Duration.ZERO)
    }

    fun advance(duration: Duration) {
        val due = synchronized(this) {
            now += duration.inWholeNanoseconds
            alarms.filter { it.moment <= now || it.isCancelled }.onEach(alarms::remove)
        }
        due.sorted().forEach(Alarm::run)
    }

    /** Waits until something is due in exactly [duration], and lets that pass. */
    suspend fun pass(duration: Duration) {
        awaitThat("an alarm is due in $duration") { pending().any { it == now.after(duration) } }
        advance(duration)
    }

    /** Runs [work], and once [isWaiting] has returned, jumps from alarm to alarm until it has ended. */
    suspend fun <T> skipping(isWaiting: suspend () -> Unit = { }, work: suspend () -> T): T = coroutineScope {
        val result: Deferred<T> = async { work() }
        isWaiting()
        while (!result.isCompleted) {
            pending().minOrNull()?.let { advance((it - now).coerceAtLeast(0).nanoseconds) }
            delay(1)
        }
        result.await()
    }

    @Synchronized
    private fun pending() = alarms.filter { !it.isCancelled && it.moment < now.after(FOR_EVER) }.map { it.moment }

    private inner class Alarm(val moment: Long, task: Runnable) :
        FutureTask<Unit>(task, Unit),
        ScheduledFuture<Unit> {
        override fun getDelay(unit: TimeUnit) = unit.convert(moment - now, TimeUnit.NANOSECONDS)

        override fun compareTo(other: Delayed) = moment.compareTo((other as Alarm).moment)
    }
}

/** As `serving`, with a client in virtual time that has no timeouts but those that the test sets. */
internal suspend fun <S : AutoCloseable> S.servingInVirtualTime(
    configure: PoolSettings.() -> Unit = {},
    test: suspend S.(HttpClient, VirtualTimer) -> Unit,
) {
    val time = VirtualTimer()
    serving({
        clock = time
        timeout = Duration.INFINITE
        connectTimeout = Duration.INFINITE
        readTimeout = Duration.INFINITE
        writeTimeout = Duration.INFINITE
        configure()
    }) { test(it, time) }
}
