package dev.berth.internal.engine

import dev.berth.internal.http.Fault
import dev.berth.internal.http.Resend
import dev.berth.internal.http.summary
import dev.berth.internal.tls.tlsFault
import dev.berth.message.HttpException
import dev.berth.message.Phase
import javax.net.ssl.SSLException

/** Names what a lower layer threw. [isStaleConnection]: it had been idle, and no byte of the answer has come. */
internal fun faultOf(cause: Throwable, phase: Phase, isStaleConnection: Boolean): Fault {
    val fault = when {
        cause is Error -> throw cause
        cause is Fault -> cause
        cause is SSLException -> tlsFault(cause)
        phase == Phase.TLS -> Fault(HttpException.Kind.TLS, "TLS failed: ${cause.summary}", cause)
        phase < Phase.SEND -> Fault(HttpException.Kind.UNREACHABLE, "Could not connect: ${cause.summary}", cause)
        else -> Fault(HttpException.Kind.CONNECTION_LOST, "The connection failed: ${cause.summary}", cause)
    }
    val diedIdle = isStaleConnection && fault.kind == HttpException.Kind.CONNECTION_LOST && fault.resend == Resend.NEVER
    return if (diedIdle) fault.allowing(Resend.IF_IDEMPOTENT) else fault
}

internal fun closedFault(): Fault = Fault(HttpException.Kind.CLOSED, "The exchange or its response was closed")

internal fun clientClosedFault(): Fault = Fault(HttpException.Kind.CLOSED, "The client was closed")
