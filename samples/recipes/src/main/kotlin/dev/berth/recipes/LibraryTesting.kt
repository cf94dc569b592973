package dev.berth.recipes

import dev.berth.HttpClient
import dev.berth.chain.Interceptor
import dev.berth.message.Response
import dev.berth.message.StreamedResponse

fun clientAnswering(status: Int, body: String): HttpClient = HttpClient {
    interceptors += Interceptor { request, _ ->
        StreamedResponse(Response.Builder(request).status(status).body(body).build())
    }
}

suspend fun testFindingABook() = clientAnswering(200, """{"title":"Emma","year":1815}""").use { client ->
    check(Library(client, "https://library.test").find("7") == Book("Emma", 1815))
}
