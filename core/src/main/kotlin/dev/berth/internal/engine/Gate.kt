package dev.berth.internal.engine

import dev.berth.dump.UpstreamState
import dev.berth.internal.connection.Route
import dev.berth.internal.http.Fault
import dev.berth.internal.http.Resend
import dev.berth.internal.settings.CallOptions
import dev.berth.internal.url.Origin
import dev.berth.message.HttpException
import dev.berth.message.ResponseHead

/** Decides whether, when and where attempts go: a rate limit, a circuit breaker or a balancer. */
internal interface Gate {
    /** Null if it has no say in this attempt. It may throw a [Fault]. */
    fun passFor(call: Call, route: Route): Pass?

    fun states(now: Long): List<UpstreamState>
}

/** One attempt's way through a [Gate]. */
internal interface Pass {
    /** Where the attempt is to connect, once it has entered. */
    val instance: Origin? get() = null

    /** Whether another instance is worth a try by this call. */
    val hasAlternative: Boolean get() = false

    /** Whether another instance is doing well, so that a failure of this one says nothing about their origin. */
    val hasSoundPeer: Boolean get() = false

    /** Waits, with no slot held. */
    suspend fun await(options: CallOptions) = Unit

    /** The attempt has its slot. False gives that up, and has it wait again. It may throw a [Fault]. */
    fun enter(): Boolean = true

    /** Comes once, if [enter] agreed. With neither a [head] nor the server's [failure], the attempt was given up. */
    fun end(head: ResponseHead?, failure: Fault?)
}

/** An attempt's way through all of its client's gates. */
internal class Admission(private val call: Call, private val route: Route, private val gates: List<Gate>) {
    private var entered = emptyList<Pass>()

    @Volatile
    private var chooser: Pass? = null

    val instance: Origin? get() = chooser?.instance

    /** Ends with the slot that [takeSlot] took. A gate may have closed during the wait for it, so it is asked again. */
    suspend fun admit(options: CallOptions, takeSlot: suspend () -> Unit, releaseSlot: () -> Unit) {
        val passes = gates.mapNotNull { it.passFor(call, route) }
        while (true) {
            passes.forEach { it.await(options) }
            takeSlot()
            if (passes.all(::enter)) break
            end(null, null)
            releaseSlot()
        }
        chooser = passes.find { it.instance != null }
    }

    fun end(head: ResponseHead?, failure: Fault?) {
        val passes = synchronized(this) { entered.also { entered = emptyList() } }
        val hasFailed = failure != null || (head?.status ?: 0) >= 500
        if (hasFailed) instance?.let(call::avoid)
        // Or the calls in flight on one dying instance would open the circuit to all.
        val concernsOrigin = !hasFailed || chooser?.hasSoundPeer != true
        passes.forEach { if (concernsOrigin || it === chooser) it.end(head, failure) else it.end(null, null) }
    }

    /** Tells the gates, and gives [fault] as the resend rule sees it where another instance can take the request. */
    fun fail(fault: Fault, isWritten: Boolean, isAnswered: Boolean): Fault {
        val isServers = fault.kind in SERVERS_FAULTS && fault.resend != Resend.UNPROCESSED
        end(null, fault.takeIf { isServers })
        val isTimeUp = fault.details.timeout.let { it != null && it != HttpException.Timeout.CONNECT }
        return when {
            !isServers || isTimeUp || chooser?.hasAlternative != true -> fault
            !isWritten -> fault.allowing(Resend.UNPROCESSED)
            fault.kind == HttpException.Kind.CONNECTION_LOST && !isAnswered -> fault.allowing(Resend.IF_IDEMPOTENT)
            else -> fault
        }
    }

    private fun enter(pass: Pass) = pass.enter().also { if (it) synchronized(this) { entered += pass } }

    private companion object {
        val SERVERS_FAULTS = setOf(
            HttpException.Kind.TIMEOUT,
            HttpException.Kind.UNKNOWN_HOST,
            HttpException.Kind.UNREACHABLE,
            HttpException.Kind.CERTIFICATE,
            HttpException.Kind.TLS,
            HttpException.Kind.CONNECTION_LOST,
            HttpException.Kind.STREAM_RESET,
            HttpException.Kind.PROTOCOL,
        )
    }
}
