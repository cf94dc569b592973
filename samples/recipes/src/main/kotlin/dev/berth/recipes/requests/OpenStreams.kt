package dev.berth.recipes.requests

import dev.berth.HttpClient
import dev.berth.chain.Interceptor
import dev.berth.message.Response
import dev.berth.message.StreamedResponse
import kotlinx.coroutines.flow.Flow
import kotlinx.coroutines.flow.map

suspend fun openReport(client: HttpClient, url: String): StreamedResponse {
    val response = client.openStream(client.request(url))
    if (!response.isSuccess) response.use { it.buffer().ensureSuccess() }
    return response
}

suspend fun uploadChunks(client: HttpClient, url: String, chunks: Flow<ByteArray>): Response =
    client.post(url) { body(chunks, "text/csv") }

fun unscrambling(client: HttpClient, unscramble: (ByteArray) -> ByteArray): HttpClient = client.derive {
    interceptors += Interceptor { request, chain ->
        val response = chain.proceed(request)
        response.withBody(response.body.chunks().map { unscramble(it) })
    }
}
