package dev.berth.internal.pool

import dev.berth.internal.http.Fault
import dev.berth.internal.time.Clock
import dev.berth.internal.url.Origin
import dev.berth.message.HttpException
import kotlinx.coroutines.sync.Semaphore
import java.util.concurrent.ConcurrentHashMap
import java.util.concurrent.atomic.AtomicInteger

/**
 * Caps the calls in flight for each origin, and optionally in all. Waiters are served in order. Each call that turns
 * out to be multiplexed lets one more in, up to [perMultiplexedHost], so calls on HTTP/1 never exceed [perHost].
 */
internal class Slots(
    private val perHost: Int,
    overallCap: Int?,
    private val maxWaiters: Int?,
    private val perMultiplexedHost: Int = perHost,
    private val clock: Clock = Clock { 0 },
) {
    private val hosts = ConcurrentHashMap<Origin, Host>()
    private val overall = overallCap?.let(::Semaphore)
    private val waiters = AtomicInteger()

    @Volatile
    private var movedAt = 0L

    /** When the line for [origin] last moved: a call that had waited got its slot. Under one cap, all are one line. */
    fun lineOf(origin: Origin): Clock = Clock { if (overall != null) movedAt else hosts[origin]?.movedAt ?: 0 }

    /** A slot if one is free now. */
    fun tryTake(origin: Origin): Slot? {
        val host = join(origin)
        if (host.permits.tryAcquire()) {
            if (overall?.tryAcquire() != false) return Slot(host)
            host.permits.release()
        }
        leave(host)
        return null
    }

    /** Waits for a slot. The host's comes first, so that waiting for one host holds nothing that another needs. */
    suspend fun take(origin: Origin): Slot {
        val host = join(origin)
        var hasHostPermit = false
        try {
            if (waiters.incrementAndGet() > (maxWaiters ?: Int.MAX_VALUE)) {
                throw Fault(HttpException.Kind.QUEUE_FULL, "No slot is free, and maxWaiters, $maxWaiters, already wait")
            }
            host.permits.acquire()
            hasHostPermit = true
            overall?.acquire()
            movedAt = clock.now().also { host.movedAt = it }
            return Slot(host)
        } catch (failure: Throwable) {
            if (hasHostPermit) host.permits.release()
            leave(host)
            throw failure
        } finally {
            waiters.decrementAndGet()
        }
    }

    /** The active and the waiting calls of each origin that has any. */
    fun counts(): Map<Origin, Pair<Int, Int>> = hosts.mapValues { (_, host) ->
        val active = host.active.get()
        active to (host.callers - active).coerceAtLeast(0)
    }

    /** The server of [origin] has said how many streams it allows. */
    fun setStreamLimit(origin: Origin, limit: Int) {
        hosts[origin]?.addMultiplexed(0, limit)
    }

    private fun join(origin: Origin): Host =
        checkNotNull(hosts.compute(origin) { _, known -> (known ?: Host(origin)).apply { callers++ } })

    private fun leave(host: Host) {
        hosts.compute(host.origin) { _, _ -> host.takeIf { --it.callers > 0 } }
    }

    inner class Host(val origin: Origin) {
        val permits = Semaphore(perMultiplexedHost, acquiredPermits = perMultiplexedHost - perHost)
        val active = AtomicInteger()

        /** Active and waiting. Changed only inside the map's `compute`. */
        @Volatile
        var callers = 0

        @Volatile
        var movedAt = 0L

        private var multiplexed = 0
        private var extraPermits = 0
        private var maxExtraPermits = 0

        fun addMultiplexed(count: Int, streamLimit: Int) {
            val added = synchronized(this) {
                multiplexed += count
                maxExtraPermits = (minOf(streamLimit, perMultiplexedHost) - perHost).coerceAtLeast(0)
                (minOf(multiplexed, maxExtraPermits) - extraPermits).coerceAtLeast(0).also { extraPermits += it }
            }
            repeat(added) { permits.release() }
        }

        fun releaseMultiplexed() {
            val wasExtra = synchronized(this) {
                (extraPermits > minOf(--multiplexed, maxExtraPermits)).also { if (it) extraPermits-- }
            }
            if (!wasExtra) permits.release()
        }
    }

    /** The right to have one call in flight. */
    inner class Slot(private val host: Host) {
        private var isReleased = false
        private var isMultiplexed = false

        init {
            host.active.incrementAndGet()
        }

        /** Its call is on a multiplexed connection, whose server allows [streamLimit] streams. */
        @Synchronized
        fun multiplex(streamLimit: Int) {
            if (isReleased || perMultiplexedHost == perHost) return
            isMultiplexed = true
            host.addMultiplexed(1, streamLimit)
        }

        /** Returns false if that was done before. */
        @Synchronized
        fun release(): Boolean {
            if (isReleased) return false
            isReleased = true
            host.active.decrementAndGet()
            leave(host)
            overall?.release()
            if (isMultiplexed) host.releaseMultiplexed() else host.permits.release()
            return true
        }
    }
}
