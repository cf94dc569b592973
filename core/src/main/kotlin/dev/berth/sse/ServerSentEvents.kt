@file:JvmName("ServerSentEvents")

package dev.berth.sse

import dev.berth.HttpClient
import dev.berth.internal.settings.requireAtLeast
import dev.berth.internal.sse.EventSource
import dev.berth.message.Request
import kotlinx.coroutines.flow.Flow
import kotlinx.coroutines.flow.flow

/**
 * The server-sent events that answer [request]. Each collection connects anew, and holds a slot while connected.
 *
 * When the stream ends or is lost it reconnects with `Last-Event-ID`, until the server answers 204. A request that is
 * not `safeToRepeat`, such as a POST, is sent once, and the flow ends with its response. Any other status than 200 or
 * type than `text/event-stream` is an [HttpException][dev.berth.message.HttpException]. Since streams are often
 * quiet, `readTimeout` defaults to 5 minutes here.
 */
public fun HttpClient.events(request: Request, configure: EventStreamSettings.() -> Unit = {}): Flow<ServerSentEvent> {
    val settings = EventStreamSettings().apply(configure)
    settings.maxEventBytes.requireAtLeast(1, "maxEventBytes")
    settings.maxReconnects.requireAtLeast(0, "maxReconnects")
    val prepared = runHooks(request)
    return flow { EventSource(this@events, prepared, settings, this).run() }
}

/** As the other [events], with a plain GET of [url]. */
public fun HttpClient.events(url: String, configure: EventStreamSettings.() -> Unit = {}): Flow<ServerSentEvent> =
    events(request(url), configure)
