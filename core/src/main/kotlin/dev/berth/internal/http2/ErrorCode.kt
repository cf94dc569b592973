package dev.berth.internal.http2

import dev.berth.internal.http.Fault
import dev.berth.internal.http.limitFault
import dev.berth.internal.http.protocolFault
import dev.berth.message.HttpException
import java.io.IOException

/** RFC 9113 §7, in the order of their numbers. */
internal enum class ErrorCode {
    NO_ERROR,
    PROTOCOL_ERROR,
    INTERNAL_ERROR,
    FLOW_CONTROL_ERROR,
    SETTINGS_TIMEOUT,
    STREAM_CLOSED,
    FRAME_SIZE_ERROR,
    REFUSED_STREAM,
    CANCEL,
    COMPRESSION_ERROR,
    CONNECT_ERROR,
    ENHANCE_YOUR_CALM,
    INADEQUATE_SECURITY,
    HTTP_1_1_REQUIRED,
    ;

    companion object {
        /** An unknown code may be taken for an internal error. */
        fun of(number: Int): ErrorCode = entries.getOrElse(number) { INTERNAL_ERROR }
    }
}

/** The server broke a rule in a way that ends the connection (RFC 9113 §5.4.1). */
internal class ConnectionError(val code: ErrorCode, reason: String) : IOException(reason) {
    fun toFault(): Fault = when (code) {
        ErrorCode.ENHANCE_YOUR_CALM -> limitFault("The HTTP/2 server passed a limit: $message")
        else -> protocolFault("The server broke the rules of HTTP/2: $message")
    }
}

internal const val LATER_CALLS_USE_HTTP_1: String = "; later calls use HTTP/1.1, and maxVersion makes the first do so"

internal fun lost(message: String, cause: Throwable? = null): Fault =
    Fault(HttpException.Kind.CONNECTION_LOST, message, cause)

internal fun protocolError(reason: String): ConnectionError = ConnectionError(ErrorCode.PROTOCOL_ERROR, reason)

internal fun flowControlError(reason: String): ConnectionError = ConnectionError(ErrorCode.FLOW_CONTROL_ERROR, reason)

internal fun compressionError(reason: String): ConnectionError = ConnectionError(ErrorCode.COMPRESSION_ERROR, reason)
