package dev.berth.internal.pool

import dev.berth.ClientSettings
import dev.berth.internal.connection.Connection
import dev.berth.internal.connection.DialObserver
import dev.berth.internal.connection.HttpStream
import dev.berth.internal.connection.Route
import dev.berth.internal.connection.StreamObserver
import dev.berth.internal.event.EventReporter
import dev.berth.internal.http.RequestHead
import dev.berth.internal.settings.CallOptions
import dev.berth.internal.time.NEVER
import dev.berth.internal.time.Timer
import dev.berth.internal.url.Origin
import dev.berth.message.ConnectionInfo
import dev.berth.message.HttpVersion
import dev.berth.message.Phase
import dev.berth.message.Request
import kotlinx.coroutines.CancellationException
import kotlinx.coroutines.CoroutineDispatcher
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.CoroutineStart
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.Job
import kotlinx.coroutines.launch
import kotlinx.coroutines.yield
import org.jetbrains.lincheck.datastructures.Operation
import org.jetbrains.lincheck.datastructures.Validate
import java.util.concurrent.ConcurrentLinkedQueue
import java.util.concurrent.atomic.AtomicInteger
import java.util.concurrent.atomic.AtomicReference
import java.util.concurrent.atomic.AtomicReferenceArray
import kotlin.coroutines.CoroutineContext
import kotlin.coroutines.EmptyCoroutineContext
import kotlin.time.Duration

private val ORIGINS = List(2) { Origin("http", "host$it.test", 80) }
private val ROUTE =
    Route(ORIGINS[0], null, ClientSettings(null).toConnectSettings(), null, null, null, HttpVersion.HTTP_1_1, 1)
private val CANCELLED = CancellationException()
private val NO_TIMER = CoroutineScope(EmptyCoroutineContext)

private object StoppedTimer : Timer {
    override fun now() = 0L

    override fun schedule(moment: Long, task: Runnable) = error("Nothing expires in a model")
}

private object Unheard : DialObserver {
    override val reporter = EventReporter(emptyList(), Request("http://host0.test"))
    override val userAgent = null

    override fun enter(phase: Phase) = Unit
}

/**
 * Calls to two hosts. A suspended call goes on only when [proceed] lets it, so [cancel] can strike while it waits,
 * after its slot was handed to it, and while it is in flight.
 */
open class SlotsModel(perHost: Int, private val overall: Int?, private val onHttp2: Int = 1) : CoroutineDispatcher() {
    private val slots = Slots(perHost, overall, maxWaiters = null, maxOf(perHost, onHttp2))
    private val inFlight = List(2) { AtomicInteger() }
    private val inAll = AtomicInteger()
    private val ready = ConcurrentLinkedQueue<Runnable>()
    private val latest = AtomicReference<Job?>()
    private var breach: String? = null

    @Operation
    fun call(toSecondHost: Boolean) {
        latest.set(CoroutineScope(this).launch(start = CoroutineStart.UNDISPATCHED) { fly(if (toSecondHost) 1 else 0) })
    }

    @Operation
    fun cancel() {
        latest.get()?.cancel(CANCELLED)
    }

    @Operation
    fun proceed(): Boolean = ready.poll()?.run() != null

    override fun dispatch(context: CoroutineContext, block: Runnable) {
        ready.add(block)
    }

    private suspend fun fly(host: Int) {
        val slot = slots.tryTake(ORIGINS[host]) ?: slots.take(ORIGINS[host])
        if (host == 1) slot.multiplex(streamLimit = 100)
        if (inFlight[host].incrementAndGet() > if (host == 1) onHttp2 else 1) breach = "two calls to one host"
        if (inAll.incrementAndGet() > (overall ?: (1 + onHttp2))) breach = breach ?: "too many calls in all"
        try {
            yield()
        } finally {
            inAll.decrementAndGet()
            inFlight[host].decrementAndGet()
            repeat(2) { slot.release() }
        }
    }

    @Validate
    fun capsHeldAndAllIsGivenBack() {
        while (proceed()) continue
        check(breach == null) { "$breach" }
        check(slots.counts().isEmpty()) { "left over: ${slots.counts()}" }
        for (origin in ORIGINS) checkNotNull(slots.tryTake(origin)) { "a slot is lost" }.release()
    }
}

class OneSlotAHost : SlotsModel(perHost = 1, overall = null)

class OneSlotInAll : SlotsModel(perHost = 1, overall = 1)

class TwoSlotsOnHttp2 : SlotsModel(perHost = 1, overall = null, onHttp2 = 2)

class OneSlotTooMany : SlotsModel(perHost = 2, overall = null)

private class IdleConnection(id: Int, override val capacity: Int = 1) : Connection {
    private val listener = AtomicReference<Runnable?>()
    val retirements = AtomicInteger()
    val takers = AtomicInteger()

    @Volatile
    var hasHungUp = false

    override val info = ConnectionInfo(id.toLong(), null, null, null)
    override val version = HttpVersion.HTTP_1_1
    override val isUsable: Boolean get() = !hasHungUp
    override val idleLimit = Duration.INFINITE

    fun hangUp() {
        hasHungUp = true
        listener.getAndSet(null)?.run()
    }

    override fun openStream(
        head: RequestHead,
        options: CallOptions,
        observer: StreamObserver,
        verify: Boolean,
    ): HttpStream = error("The park starts no request")

    override fun watch(listener: Runnable) {
        this.listener.set(listener)
    }

    override fun isQuiet() = !hasHungUp

    override fun retire() {
        retirements.incrementAndGet()
    }

    fun connected() = PooledConnection(ROUTE, this, openedAt = 0, Unheard) { }
}

/** Putting and taking must look as if done one at a time on a bounded stack. */
class ParkOrder {
    private val park = Park(NO_TIMER, StoppedTimer, maxPerRoute = 2)

    @Operation
    fun put(id: Int): Boolean = park.put(IdleConnection(id).connected(), NEVER)

    @Operation
    fun take(): Long? = park.take(ROUTE)?.connection?.info?.id
}

/** Whoever races for it, a connection has one fate: one call has it, it is closed once, or it is still parked. */
class ParkOwnership {
    private val park = Park(NO_TIMER, StoppedTimer, maxPerRoute = 2)
    private val connections = AtomicReferenceArray<IdleConnection?>(64)
    private val count = AtomicInteger()

    @Operation
    fun put() {
        val id = count.getAndIncrement()
        val connection = IdleConnection(id)
        if (!park.put(connection.connected(), NEVER)) connection.retire()
        connections.set(id, connection)
    }

    @Operation
    fun take(): Boolean = (park.take(ROUTE)?.connection as IdleConnection?)?.takers?.incrementAndGet() != null

    @Operation
    fun serverHangsUp() {
        connections.get(maxOf(count.get() - 1, 0))?.hangUp()
    }

    @Operation
    fun evictAll() = park.evictAll("evicted", moment = 0)

    @Validate
    fun eachHasOneFate() {
        val all = List(count.get()) { checkNotNull(connections.get(it)) }
        val (parked, gone) = all.partition { it.takers.get() + it.retirements.get() == 0 }
        check(gone.all { it.takers.get() + it.retirements.get() == 1 }) { "a connection had two owners" }
        check(parked.size == park.counts().values.sum()) { "a connection is lost" }
        check(parked.none { it.hasHungUp }) { "a closed connection is still parked" }
    }
}

/** Calls come and go on one route. Its one connection is busy or parked at each moment, so nobody opens another. */
class SharedRouteModel {
    private val park = Park(NO_TIMER, StoppedTimer, maxPerRoute = 2)
    private val sharing = SharedConnections(park) { true }
    private val dials = AtomicInteger()

    @Operation
    fun call() {
        CoroutineScope(Dispatchers.Unconfined).launch(start = CoroutineStart.UNDISPATCHED) {
            val pooled = sharing.take(ROUTE) ?: sharing.takeOrDial(ROUTE, onWait = { }) {
                IdleConnection(dials.incrementAndGet(), capacity = 100).connected()
            }
            sharing.leave(pooled) { park.put(pooled, NEVER) }
        }
    }

    /** Makes the route's state come and go beside the calls. */
    @Operation
    fun visit() = sharing.countUnshared(ROUTE, 0)

    @Validate
    fun oneConnectionServedAll() {
        check(dials.get() <= 1) { "a call missed the connection" }
        check(park.counts().values.sum() == dials.get()) { "the connection is not parked once" }
        check(sharing.isEmpty) { "an idle route is remembered" }
    }
}
