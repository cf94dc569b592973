package dev.berth.recipes.live

import dev.berth.HttpClient
import dev.berth.message.Request
import dev.berth.sse.events
import kotlinx.coroutines.flow.Flow
import kotlinx.coroutines.flow.filter
import kotlinx.coroutines.flow.map

fun headlines(client: HttpClient, url: String): Flow<String> =
    client.events(url).filter { it.type == "headline" }.map { it.data }

fun streamAnswer(client: HttpClient, url: String, question: String): Flow<String> =
    client.events(Request(url, "POST") { body(question) }).map { it.data }
