package dev.berth.ktor

import io.ktor.client.plugins.websocket.WebSockets
import io.ktor.util.Attributes
import io.ktor.utils.io.ByteReadChannel
import io.ktor.utils.io.ByteWriteChannel
import io.ktor.websocket.RawWebSocket
import io.ktor.websocket.WebSocketSession
import kotlin.coroutines.CoroutineContext

/** Newer than the Ktor that the engine is compiled against. Where it exists, queues have no limit without it. */
private val getChannelsConfig = WebSockets::class.java.methods.find { it.name == "getChannelsConfig" }

private val rawWebSocketWithChannels = getChannelsConfig?.let { getter ->
    Class.forName("io.ktor.websocket.RawWebSocketJvmKt").methods
        .single { it.name == "RawWebSocket" && it.parameterTypes.last() == getter.returnType }
}

/** A session with the queue limits of the plugin, which the versions that have such limits put among [attributes]. */
internal fun rawSession(
    input: ByteReadChannel,
    output: ByteWriteChannel,
    attributes: Attributes,
    call: CoroutineContext,
): WebSocketSession {
    val anySize = Int.MAX_VALUE.toLong()
    val plugin = attributes.allKeys.firstNotNullOfOrNull { attributes.getOrNull(it) as? WebSockets }
    val channels = plugin?.let { getChannelsConfig?.invoke(it) }
    val session = channels?.let { rawWebSocketWithChannels?.invoke(null, input, output, anySize, true, call, it) }
    return session as WebSocketSession? ?: RawWebSocket(input, output, anySize, masking = true, call)
}
