package tardis;

import java.io.BufferedReader;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.neo4j.procedure.TerminationGuard;

/**
 * One Python process, on pipes. A thread of its own does all that can block, so that the caller's stays free to
 * notice a termination. That thread also starts the process, which Linux ends when the thread ends.
 */
final class Solver {
    static final long POLL_MILLIS = 50;

    /** The process has ended, or never began. */
    static final class Gone extends Exception {
        private static final long serialVersionUID = 1;

        Gone(String message) {
            super(message);
        }
    }

    final Settings settings;
    /** When its caller began the statement that is running now, by System.nanoTime(), or null. */
    volatile Long waitingSince;

    private final ExecutorService thread = Executors.newSingleThreadExecutor(Solver::daemon);
    private volatile Process process;
    private volatile String lastWords = "";
    private Thread listener;
    private boolean ended;

    Solver(Settings settings) {
        this.settings = settings;
    }

    boolean hasStarted() {
        return process != null;
    }

    /** Send a message, and wait for the reply. */
    Map<String, Object> ask(Object message, TerminationGuard guard) throws Gone, InterruptedException {
        byte[] bytes = Wire.encode(message);
        Future<Map<String, Object>> reply = thread.submit(() -> exchange(bytes));
        while (true) {
            guard.check();
            try {
                return reply.get(POLL_MILLIS, TimeUnit.MILLISECONDS);
            } catch (TimeoutException notYet) {
                continue;
            } catch (ExecutionException error) {
                throw new Gone(fate(error.getCause()));
            }
        }
    }

    synchronized void end() {
        ended = true;
        if (process != null) {
            List<ProcessHandle> children = process.descendants().toList();
            process.toHandle().destroyForcibly();
            children.forEach(ProcessHandle::destroyForcibly);
            process.onExit().completeOnTimeout(process, 1, TimeUnit.SECONDS).join();
        }
        thread.shutdownNow();
    }

    private Map<String, Object> exchange(byte[] message) throws IOException {
        start();
        var out = new DataOutputStream(process.getOutputStream());
        out.writeInt(message.length);
        out.write(message);
        out.flush();
        var in = new DataInputStream(process.getInputStream());
        return Wire.decode(in.readNBytes(in.readInt()));
    }

    private synchronized void start() throws IOException {
        if (process == null && !ended) {
            var builder = new ProcessBuilder(settings.command());
            builder.environment().keySet().removeIf(name -> name.startsWith("NEO4J_"));
            builder.environment().putAll(settings.environment());
            process = builder.start();
            listener = daemon(this::listen);
            listener.start();
        }
    }

    private void listen() {
        try (BufferedReader errors = process.errorReader(StandardCharsets.UTF_8)) {
            for (String line = errors.readLine(); line != null; line = errors.readLine()) {
                System.err.println("tardis solver: " + line);
                lastWords = line.isBlank() ? lastWords : line.strip();
            }
        } catch (IOException closed) {
            return;
        }
    }

    private String fate(Throwable cause) throws InterruptedException {
        if (process == null) {
            return "could not be started: " + cause.getMessage();
        }
        if (!process.waitFor(1, TimeUnit.SECONDS)) {
            return "gave a reply that could not be read: " + cause;
        }
        listener.join(1000);
        return "ended with status " + process.exitValue() + (lastWords.isEmpty() ? "" : " (" + lastWords + ")");
    }

    private static Thread daemon(Runnable work) {
        var made = new Thread(work, "tardis-solver");
        made.setDaemon(true);
        return made;
    }
}
