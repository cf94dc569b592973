package dev.berth.internal.engine

import dev.berth.dump.UpstreamState
import dev.berth.internal.connection.Route
import dev.berth.internal.http.Fault
import dev.berth.internal.http.Resend
import dev.berth.internal.settings.CallOptions
import dev.berth.internal.url.Origin
import dev.berth.message.HttpException
import dev.berth.message.ResponseHead
import java.util.concurrent.atomic.AtomicReference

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

    /** Whether there is an instance that this call has not tried in vain. */
    val hasAlternative: Boolean get() = false

    /** Waits, with no slot held. */
    suspend fun await(options: CallOptions) = Unit

    /** The attempt has its slot. False gives that up, and has it wait again. It may throw a [Fault]. */
    fun enter(): Boolean = true

    /** Comes once, if [enter] agreed. With neither a [head] nor the server's [failure], the attempt was given up. */
    fun end(head: ResponseHead?, failure: Fault?)
}

/** An attempt's way through all of its client's gates. */
internal class Admission(private val call: Call, private val route: Route, private val gates: List<Gate>) {
    private val entered = AtomicReference<List<Pass>>(emptyList())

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
        val passes = entered.getAndSet(emptyList())
        if (passes.isNotEmpty() && (failure != null || (head?.status ?: 0) >= 500)) instance?.let(call::avoid)
        passes.forEach { it.end(head, failure) }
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

    private fun enter(pass: Pass) = pass.enter().also { if (it) entered.set(entered.get() + pass) }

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
