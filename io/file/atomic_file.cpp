#include "io/file/atomic_file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <optional>
#include <trussengine/error.hpp>
#include <utility>

#include "engine/runtime/wording.hpp"
#include "io/file/system_memory.hpp"
#include "io/file/unfinished_files.hpp"

namespace trussengine::io {
namespace {

namespace fs = std::filesystem;

/// The disk is set to work after this many bytes, so that the last flush has little left to do.
constexpr std::size_t write_back_step = std::size_t{8} << 20;
/// Of a larger file, only the newest bytes stay in the page cache. Using its pages again takes half
/// the time of touching fresh ones, and evicts nothing of anybody else's.
constexpr std::uint64_t most_cached = std::uint64_t{128} << 20;

/// The file that a chain of symbolic links ends at, whether or not it exists. Empty if the chain
/// leads to one of the process's open files, as /dev/stdout does.
fs::path final_target(fs::path path) {
  constexpr int most_links = 40;
  std::error_code error;
  path = fs::absolute(path, error);
  for (int k = 0; k < most_links && fs::is_symlink(path, error); ++k) {
    const fs::path folder = fs::canonical(path.parent_path(), error);
    if (folder.native().starts_with("/proc/")) {
      return {};
    }
    path = folder / fs::read_symlink(path, error);
  }
  return path;
}

std::optional<std::uint64_t> free_bytes(int descriptor) {
  struct statvfs disk {};
  if (fstatvfs(descriptor, &disk) != 0 || disk.f_blocks == 0) {
    return {};
  }
  return std::uint64_t{geteuid() == 0 ? disk.f_bfree : disk.f_bavail} * disk.f_frsize;
}

std::uint64_t file_size_limit() {
  rlimit limit{};
  return getrlimit(RLIMIT_FSIZE, &limit) == 0 ? limit.rlim_cur : RLIM_INFINITY;
}

void start_write_back([[maybe_unused]] int descriptor, [[maybe_unused]] std::uint64_t size) {
#ifdef SYNC_FILE_RANGE_WRITE
  sync_file_range(descriptor, 0, 0, SYNC_FILE_RANGE_WRITE);
  if (size > most_cached) {
    posix_fadvise(descriptor, 0, static_cast<off_t>(size - most_cached), POSIX_FADV_DONTNEED);
  }
#endif
}

/// Makes a rename survive a power cut. Some file systems cannot, which is no reason to fail.
void flush_folder(const fs::path& folder) {
  if (const int descriptor = open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC); descriptor >= 0) {
    fsync(descriptor);
    close(descriptor);
  }
}

}  // namespace

AtomicFile::AtomicFile(fs::path target) : name_(std::move(target)) {
  if (name_.empty()) {
    throw Error(Status::invalid, "the name of the output file is empty");
  }
  struct stat old {};
  const bool exists = stat(name_.c_str(), &old) == 0;
  if (!exists && errno != ENOENT) {
    fail(errno);
  }
  if ((exists && S_ISDIR(old.st_mode)) || !name_.has_filename()) {
    fail(EISDIR);
  }
  if (exists && S_ISBLK(old.st_mode)) {
    throw Error(Status::invalid,
                fmt::format("{}: cannot be written: it is a disk, not a file", name_.string()));
  }
  // A rename would replace a read-only file without a word.
  if (exists && access(name_.c_str(), W_OK) != 0) {
    fail(errno);
  }
  target_ = final_target(name_);
  if (target_.empty() || (exists && !S_ISREG(old.st_mode))) {
    open_directly();
    return;
  }
  open_beside();
  if (exists) {
    fchmod(descriptor_, old.st_mode & (S_IRWXU | S_IRWXG | S_IRWXO));
  }
}

AtomicFile::~AtomicFile() { discard(); }

void AtomicFile::open_directly() {
  direct_ = true;
  temporary_ = name_;
  descriptor_ = open(name_.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC | O_NOCTTY);
  if (descriptor_ < 0) {
    fail(errno);
  }
}

void AtomicFile::open_beside() {
  constexpr std::size_t longest_stem = 200;  // leaves room for the ending in a name of 255 bytes
  static std::atomic<unsigned> serial{0};
  const std::string name = target_.filename().string();
  const std::string stem = name.size() > longest_stem ? "trussengine" : name;
  while (descriptor_ < 0) {
    temporary_ = target_.parent_path() / fmt::format("{}.{}-{}.partial", stem, getpid(), serial++);
    slot_ = note_unfinished(temporary_.string());
    descriptor_ = open(temporary_.c_str(), O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (const int error = errno; descriptor_ < 0) {
      discard();
      if (error != EEXIST) {
        fail(error);
      }
    }
  }
  pending_ = true;
}

void AtomicFile::discard() noexcept {
  if (descriptor_ >= 0) {
    close(std::exchange(descriptor_, -1));
  }
  if (std::exchange(pending_, false)) {
    unlink(temporary_.c_str());
  }
  forget_unfinished(std::exchange(slot_, -1));
}

void AtomicFile::fail(int error) const {
  const std::string start = fmt::format("{}: cannot be written: ", name_.string());
  if (error == ENOSPC || error == EDQUOT || error == EFBIG) {
    const bool limited = error == EFBIG && needed_ > file_size_limit();
    const bool full = error == ENOSPC && !direct_;
    const std::uint64_t room =
        limited ? file_size_limit() : end_ + (full ? free_bytes(descriptor_).value_or(0) : 0);
    const char* bound = limited           ? "the limit on file size (ulimit -f) allows"
                        : error == EFBIG  ? "the file system allows"
                        : error == EDQUOT ? "the disk quota has room for"
                                          : "the disk has room for";
    throw Error(Status::resources,
                fmt::format("{}it needs at least {}, and {} {}", start,
                            format_bytes(std::max<std::uint64_t>(needed_, 1)), bound, format_bytes(room)));
  }
  const std::string cause = error == ENOENT   ? "its folder does not exist"
                            : error == EISDIR ? "it is a folder"
                            : error == ESPIPE ? "this format needs a file, not a pipe or a terminal"
                                              : std::generic_category().message(error);
  const bool machine = error == EIO || error == ENOMEM || error == EMFILE || error == ENFILE;
  throw Error(machine ? Status::resources : Status::invalid, start + cause);
}

void AtomicFile::require_room(std::uint64_t bytes) {
  needed_ = std::max(needed_, bytes);
  if (direct_) {
    return;
  }
  if (bytes > file_size_limit()) {
    fail(EFBIG);
  }
  if (const auto room = free_bytes(descriptor_); room && bytes > end_ + *room) {
    fail(ENOSPC);
  }
}

void AtomicFile::put(std::uint64_t offset, std::string_view bytes, bool in_sequence) {
  needed_ = std::max<std::uint64_t>(needed_, offset + bytes.size());
  while (!bytes.empty()) {
    const std::size_t count = std::min(bytes.size(), write_back_step);
    const ssize_t done = in_sequence ? write(descriptor_, bytes.data(), count)
                                     : pwrite(descriptor_, bytes.data(), count, static_cast<off_t>(offset));
    if (done < 0 && errno == EINTR) {
      continue;
    }
    if (done <= 0) {
      fail(done == 0 ? ENOSPC : errno);
    }
    bytes.remove_prefix(done);
    offset += done;
    end_ = std::max(end_, offset);
    unflushed_ += done;
    if (unflushed_ >= write_back_step && !direct_) {
      start_write_back(descriptor_, end_);
      unflushed_ = 0;
    }
  }
}

void AtomicFile::append(std::string_view bytes) { put(end_, bytes, direct_); }

void AtomicFile::write_at(std::uint64_t offset, std::string_view bytes) {
  // Redirected standard output is appended to, so it takes offsets no better than a pipe does.
  if (std::error_code error; direct_ && !fs::is_character_file(name_, error)) {
    fail(ESPIPE);
  }
  put(offset, bytes, false);
}

void AtomicFile::read_at(std::uint64_t offset, std::span<char> bytes) {
  while (!bytes.empty() && !direct_) {
    const ssize_t done = pread(descriptor_, bytes.data(), bytes.size(), static_cast<off_t>(offset));
    if (done == 0) {
      break;
    }
    if (done > 0) {
      bytes = bytes.subspan(done);
      offset += done;
    } else if (errno != EINTR) {
      fail(errno);
    }
  }
  std::fill(bytes.begin(), bytes.end(), '\0');
}

void AtomicFile::resize(std::uint64_t bytes) {
  needed_ = std::max(needed_, bytes);
  if (!direct_ && ftruncate(descriptor_, static_cast<off_t>(bytes)) != 0) {
    fail(errno);
  }
  end_ = bytes;
}

void AtomicFile::commit() {
  if (!direct_) {
    if (fsync(descriptor_) != 0 && errno != EINVAL) {
      fail(errno);
    }
    if (close(std::exchange(descriptor_, -1)) != 0 || rename(temporary_.c_str(), target_.c_str()) != 0) {
      fail(errno);
    }
    pending_ = false;
    flush_folder(target_.parent_path());
  }
  discard();
}

void TextOutput::spill(std::string_view text) {
  file_.append(buffer_);
  buffer_.clear();
  if (text.size() > capacity) {
    file_.append(text);
  } else {
    buffer_ += text;
  }
}

void TextOutput::commit() {
  file_.append(buffer_);
  buffer_.clear();
  file_.commit();
}

}  // namespace trussengine::io
