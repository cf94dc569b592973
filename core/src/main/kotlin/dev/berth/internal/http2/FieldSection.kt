package dev.berth.internal.http2

import dev.berth.internal.http.Fault
import dev.berth.internal.http.ReceivedHead
import dev.berth.internal.http.excerpt
import dev.berth.internal.http.isConnectionSpecific
import dev.berth.internal.http.protocolFault
import dev.berth.internal.http.toDecimalOrNull
import dev.berth.internal.settings.CallOptions
import dev.berth.message.Headers
import dev.berth.message.HttpVersion

/** Collects the fields of one header block within a call's limits, and checks them (RFC 9113 §8.2, §8.3.2). */
internal class FieldSection(private val options: CallOptions) {
    private val namesAndValues = ArrayList<String>(TYPICAL_FIELDS * 2)
    private var status: String? = null
    private var size = 0L

    /** Kept for later, since the rest of the block must still pass through the decoder. */
    private var fault: Fault? = null

    fun add(field: Field) {
        if (fault != null) return
        size += field.size
        fault = objectionTo(field)
        if (field.name == ":status") {
            status = field.value
        } else {
            namesAndValues += field.name
            namesAndValues += field.value
        }
    }

    fun toHead(): ReceivedHead {
        fault?.let { throw it }
        val code = status?.takeIf { it.length == 3 }?.toDecimalOrNull()?.toInt()
        // RFC 9113 §8.6: there is no 101.
        if (code == null || code < 100 || code == 101) throw malformed("it has no valid :status")
        return ReceivedHead(HttpVersion.HTTP_2, code, "", Headers(namesAndValues))
    }

    fun toTrailers(): Headers {
        fault?.let { throw it }
        if (status != null) throw malformed("its trailers have a :status")
        return Headers(namesAndValues)
    }

    private fun objectionTo(field: Field): Fault? = when {
        size > options.maxHeadBytes -> options.headTooLarge()
        namesAndValues.size / 2 == options.maxHeadFields -> options.tooManyFields()
        !field.hasValidName -> malformed("the field name ${excerpt(field.name)} has a forbidden character")
        !field.hasValidValue -> malformed("the value of ${excerpt(field.name)} has a forbidden character")
        isConnectionSpecific(field.name) -> malformed("it has the HTTP/1 field ${field.name}")
        !field.name.startsWith(':') -> null
        field.name == ":status" && status == null && namesAndValues.isEmpty() -> null
        else -> malformed("the pseudo-header ${excerpt(field.name)} is out of place")
    }

    private companion object {
        const val TYPICAL_FIELDS = 12
    }
}

internal fun malformed(reason: String): Fault = protocolFault("The HTTP/2 response is malformed: $reason")
