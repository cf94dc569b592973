package dev.berth.recipes.start

import dev.berth.HttpClient
import dev.berth.message.HttpException
import kotlinx.serialization.Serializable

@Serializable
data class Book(val title: String, val year: Int)

class Library(shared: HttpClient, url: String) {
    private val client = shared.derive { baseUrl(url) }

    suspend fun add(book: Book): Book = client.post("books") { json(book) }.ensureSuccess().json()

    suspend fun find(id: String): Book? {
        val response = client.get("books/{id}") { path("id", id) }
        return if (response.status == 404) null else response.ensureSuccess().json()
    }
}

suspend fun describe(library: Library, id: String): String = try {
    library.find(id)?.title ?: "There is no such book"
} catch (failure: HttpException) {
    when (failure.kind) {
        HttpException.Kind.STATUS -> "The library answered: ${failure.response?.text()}"
        else -> "The call failed: ${failure.message}"
    }
}
