package dev.berth.recipes

import dev.berth.HttpClient
import dev.berth.chain.Interceptor
import dev.berth.message.HttpException
import dev.berth.message.Response
import dev.berth.message.StreamedResponse

fun fakeShop(): HttpClient = HttpClient {
    interceptors += Interceptor { request, _ ->
        when (request.url.path) {
            "/slow" -> throw HttpException(HttpException.Kind.TIMEOUT, "The shop is slow", request)
            else -> StreamedResponse(Response.Builder(request).addHeader("Shop", "fake").body("[]").build())
        }
    }
}
