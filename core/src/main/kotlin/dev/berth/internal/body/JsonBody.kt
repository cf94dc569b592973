package dev.berth.internal.body

import dev.berth.internal.settings.CallOptions
import dev.berth.message.RequestBody
import kotlinx.serialization.json.Json

/** A value that is encoded once its call begins, since only then is the client's `Json` known. */
internal class JsonBody(private val encode: (Json) -> String, contentType: String) : RequestBody(contentType) {
    override val isInMemory: Boolean get() = true

    override fun under(options: CallOptions): RequestBody =
        BytesBody(encode(options.jsonFormat).toByteArray(), contentType)

    override suspend fun open(): Content = under(CallOptions.DEFAULT).open()
}
