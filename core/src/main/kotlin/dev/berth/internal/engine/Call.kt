package dev.berth.internal.engine

import dev.berth.event.CallEvent
import dev.berth.internal.connection.Route
import dev.berth.internal.event.CallLog
import dev.berth.internal.event.EventReporter
import dev.berth.internal.event.ObservedCall
import dev.berth.internal.http.Fault
import dev.berth.internal.http.summary
import dev.berth.internal.http.timeoutFault
import dev.berth.internal.pool.PooledConnection
import dev.berth.internal.threads.Threads
import dev.berth.internal.threads.onCancellation
import dev.berth.internal.time.Clock
import dev.berth.internal.time.NEVER
import dev.berth.internal.time.after
import dev.berth.internal.url.Origin
import dev.berth.message.Headers
import dev.berth.message.HttpException
import dev.berth.message.Phase
import dev.berth.message.Request
import dev.berth.message.ResponseHead
import kotlinx.coroutines.Job
import kotlinx.coroutines.currentCoroutineContext
import kotlinx.coroutines.ensureActive
import kotlin.coroutines.cancellation.CancellationException
import kotlin.time.Duration

/** How the caller drives a call. */
internal enum class CallStyle {
    BUFFERED,
    STREAMED,

    /** One request: no link of the chain sends a follow-up. */
    STEPWISE,

    /** Streamed past any cache: a download or an event stream. */
    UNCACHED,

    /** A cache's own call, which repeats one hop of another and so adds none of the client's headers to it. */
    BACKGROUND,
}

/** One call through all its redirects and resends. It owns what they open, and releases that when it ends. */
internal class Call(
    val client: ClientState,
    original: Request,
    val style: CallStyle,
    val log: CallLog?,
    /** The call that this one hedges. To listeners, observers and a shutdown, the two are one. */
    private val parent: Call? = null,
) {
    val clock: Clock = client.engine.threads.clock

    val startedAt: Long = parent?.startedAt ?: clock.now()

    private val bodiesInMemory: Boolean =
        parent?.bodiesInMemory ?: (style == CallStyle.BUFFERED && original.body?.isInMemory != false)
    private val resources = OwnedResources()
    private var connectedAhead: Attempt? = null

    /** Tags adopted requests. It is not the call itself, which a response would then keep alive. */
    private val mark: Any = parent?.mark ?: original.boundTo.takeIf { style == CallStyle.BACKGROUND } ?: Any()

    val threads: Threads get() = client.engine.threads

    @Volatile
    var timeout: Duration = Duration.INFINITE
        private set

    @Volatile
    var deadline: Long = NEVER
        private set

    @Volatile
    var serverMayHaveActed: Boolean = false

    @Volatile
    var latest: Attempt? = null
        private set

    /** The multiplexed connection that the present request was lost with. Its resend needs a newer one. */
    @Volatile
    var lostConnection: PooledConnection? = null

    /** Completes the present hop's request if its connection turns out to stay on this machine. */
    @Volatile
    var onLoopback: ((Request) -> Request)? = null

    /** The instances that have failed this call, or that the request which it hedges is waiting for. */
    @Volatile
    var avoided: Set<Origin> = emptySet()
        private set

    /** The request as the caller gave it, with the client's defaults. */
    val request: Request = adopt(original)
    val observed: ObservedCall? =
        parent?.observed?.fork() ?: request.options.given.observers?.let { ObservedCall(it.values, request) }
    val reporter: EventReporter =
        EventReporter(observed?.let { client.listeners + it } ?: client.listeners, request, sameCall = parent?.reporter)

    /** What the chain answered, which need not have come from the latest attempt. */
    @Volatile
    var answer: ResponseHead? = null

    /** Whether it began after a shutdown had. It is counted first, so that the shutdown waits for one that is not. */
    val isRefused: Boolean = parent == null && client.calls.run { begin().let { isDraining } }

    init {
        if (parent == null) reporter.report(CallEvent.Type.CALL_STARTED) { request.toString() }
    }

    /** Takes in a request from user code: fills in the client's headers and settings, and honours its timeout. */
    fun adopt(given: Request): Request {
        val options = given.options.over(client.options)
        timeout = options.timeout(bodiesInMemory)
        deadline = startedAt.after(timeout)
        given.body?.let { own(it::release) }
        val headers = if (given.boundTo === mark) given.headers else withClientHeaders(given)
        return Request(given.url, given.method, headers, given.body?.under(options), options, mark)
    }

    /** A new attempt. Earlier responses are released first, so that a follow-up never waits for its own slot. */
    fun newAttempt(request: Request, route: Route): Attempt {
        if (latest != null) resources.closeEarly { it is Attempt && it.isAnswered }
        return Attempt(this, request, route).also { attempt ->
            latest = attempt
            own(attempt)
        }
    }

    /** The first step: a slot and a connection for [request]. Those taken ahead serve unless it now goes elsewhere. */
    suspend inline fun connect(request: Request): Attempt {
        val route = routeOf(request)
        return takeConnected(request, route) ?: newAttempt(request, route).apply { connect() }
    }

    /** Takes that step before the chain does, for a caller who takes the steps one by one. */
    suspend fun connectAhead() {
        connectedAhead = connect(request)
    }

    fun takeConnected(request: Request, route: Route): Attempt? {
        val attempt = connectedAhead ?: return null
        connectedAhead = null
        val fits = attempt.route == route && request.needsNewConnection <= this.request.needsNewConnection
        return if (fits) attempt else null.also { attempt.close() }
    }

    fun avoid(instance: Origin) {
        avoided += instance
    }

    /** A call for a second attempt beside the latest. It ends with this one, unless [merge] ends it sooner. */
    fun fork(request: Request): Call = Call(client, request, style, log = null, parent = this).also { fork ->
        fork.avoided = avoided + listOfNotNull(latest?.instance)
        fork.onLoopback = onLoopback
        fork.serverMayHaveActed = serverMayHaveActed
        own { fork.end(null) }
    }

    /** Keeps the latest attempt of either this call or its [fork], and closes the other. */
    fun merge(fork: Call, takesItsPlace: Boolean) {
        if (fork.serverMayHaveActed) serverMayHaveActed = true
        if (!takesItsPlace) return fork.end(null)
        latest?.close()
        latest = fork.latest?.also(::own)
    }

    /** Closes [resource] when the call ends, or now if it has. */
    fun own(resource: AutoCloseable) = resources.add(resource)

    /** While user code has the response, a cancellation of [job] must not wait for that code's thread. */
    fun releasingOnCancellation(job: Job?): AutoCloseable = threads.onCancellation(job) { latest?.close() }

    /** Runs a wait outside any attempt, such as user code or a backoff, under the call's deadline. */
    suspend fun <T> withinDeadline(wait: suspend () -> T): T {
        val operation = TimedOperation(this).apply { start() }
        try {
            return operation.interruptibly(wait)
        } catch (failure: Throwable) {
            currentCoroutineContext().ensureActive()
            throw operation.fault?.let(::failure) ?: failure
        } finally {
            operation.stop()
        }
    }

    /** Why work that never waits, and so has no timeout, must stop. */
    fun interruption(): Fault? = when {
        client.isClosed -> clientClosedFault()
        clock.now() >= deadline -> overdue()
        else -> null
    }

    fun overdue(): Fault = timeoutFault(HttpException.Timeout.CALL, "The call took longer than timeout, $timeout")

    /** [fault] with the facts of the latest attempt. */
    fun failure(fault: Fault): HttpException = latest?.failureOf(fault)
        ?: HttpException(fault, request.url, Phase.SLOT_WAIT, null, serverMayHaveActed)

    fun end(failure: Throwable?) {
        if (!resources.closeAll() || parent != null) return
        val type = when (failure) {
            null -> CallEvent.Type.CALL_ENDED
            is CancellationException -> CallEvent.Type.CALL_CANCELLED
            else -> CallEvent.Type.CALL_FAILED
        }
        val head = answer ?: latest?.head
        (latest?.reporter ?: reporter).report(type, head, failure) { failure?.summary.orEmpty() }
        log?.write(request, head, failure)
        client.calls.end()
    }

    private fun withClientHeaders(given: Request): Headers {
        if (client.headers.size == 0) return given.headers
        val merged = given.headers.newBuilder()
        for ((name, value) in client.headers) if (given.leavesOpen(name)) merged.append(name, value)
        return merged.build()
    }
}
