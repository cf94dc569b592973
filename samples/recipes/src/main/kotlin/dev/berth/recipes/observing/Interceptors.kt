package dev.berth.recipes.observing

import dev.berth.HttpClient
import dev.berth.chain.Interceptor
import dev.berth.event.CallListener
import dev.berth.message.Response
import dev.berth.message.StreamedResponse

fun withToken(client: HttpClient, token: suspend (refresh: Boolean) -> String): HttpClient = client.derive {
    interceptors += Interceptor { request, chain ->
        suspend fun send(refresh: Boolean) =
            chain.proceed(request.with { header("Authorization", "Bearer ${token(refresh)}") })

        val response = send(refresh = false)
        if (response.status != 401 || request.body?.isReplayable == false) return@Interceptor response
        response.body.close() // frees the slot, which fetching a token may need
        send(refresh = true)
    }
}

fun answering(client: HttpClient, text: String): HttpClient = client.derive {
    interceptors += Interceptor { request, _ -> StreamedResponse(Response.Builder(request).body(text).build()) }
}

fun logging(client: HttpClient, log: (String) -> Unit): HttpClient = client.derive {
    listeners += CallListener { event -> log("${event.type} ${event.url.redacted()} ${event.detail}") }
}
